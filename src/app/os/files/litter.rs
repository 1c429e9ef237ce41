//! The temporary files of writers that were killed. One may hold a credential.

use std::fs::DirEntry;
use std::path::Path;
use std::time::Duration;

pub(super) const PREFIX: &str = ".r2mint-";
pub(super) const RANDOM_LETTERS: usize = 6;
pub(super) const SUFFIX: &str = ".tmp";
/// No write takes this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(60);

/// `is_alone` says that no other writer is at work in the folder. What cannot be removed waits for the next write.
pub(super) fn remove(folder: &Path, is_alone: bool) {
    let Ok(entries) = folder.read_dir() else { return };

    for entry in entries.flatten().filter(|entry| is_temporary(entry) && (is_alone || is_old(entry))) {
        let _ = std::fs::remove_file(entry.path());
    }
}

fn is_temporary(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));

    random.is_some_and(|random| {
        random.len() == RANDOM_LETTERS && random.chars().all(|c| c.is_ascii_alphanumeric())
    }) && entry.file_type().is_ok_and(|kind| kind.is_file())
}

fn is_old(entry: &DirEntry) -> bool {
    let modified = entry.metadata().and_then(|found| found.modified());
    modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER))
}
