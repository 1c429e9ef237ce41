//! Clients that fail once a refreshed credential has been renewed.

use crate::Finding;
use crate::text::printable;
use memchr::memmem;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const NEVER_ASKING: [&str; 3] = ["bun", "curl", "s3cmd"];
/// By name too, since a version manager puts a script in the program's place.
const KNOWN_GO_PROGRAMS: [&str; 5] = ["pulumi", "rclone", "terraform", "terragrunt", "tofu"];

const MOST_BYTES_SEARCHED: u64 = 512 << 20;
const BLOCK_BYTES: u64 = 1 << 20;
const LONGEST_MARK: usize = 64;

pub(super) fn for_refreshing(program: &OsStr) -> Option<Finding> {
    let name = printable(&Path::new(program).file_stem()?.to_string_lossy()).into_owned();

    let problem = if NEVER_ASKING.contains(&name.as_str()) {
        format!("{name} does not ask for fresh credentials")
    } else if KNOWN_GO_PROGRAMS.contains(&name.as_str()) || may_use_the_current_go_sdk(program) {
        format!(
            "{name} is a Go program: with the current AWS SDK it goes on signing with its first secret, \
             and fails after the first renewal"
        )
    } else {
        return None;
    };
    Some(Finding::warning(problem).fix("use --gateway in place of --refresh"))
}

/// A program that cannot be read gets no warning: this is advice, and guards nothing.
fn may_use_the_current_go_sdk(program: &OsStr) -> bool {
    // Put together now, or r2mint would find the mark in itself.
    let go_mark = [&[std::hint::black_box(0xfe) + 1][..], b" Go buildinf:"].concat();
    let marks = [&go_mark[..], b"github.com/aws/aws-sdk-go/", b"github.com/aws/aws-sdk-go-v2"];

    let found = locate(program).and_then(|path| marks_in(&path, marks));
    let [is_go, has_old_sdk, has_current_sdk] = found.unwrap_or_default();
    is_go && (has_current_sdk || !has_old_sdk)
}

fn locate(program: &OsStr) -> Option<PathBuf> {
    let is_path = Path::new(program).components().count() > 1;
    let folders = if is_path {
        vec![PathBuf::new()]
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?).collect()
    };
    folders.into_iter().map(|folder| folder.join(program)).find(|path| path.is_file())
}

fn marks_in<const N: usize>(path: &Path, marks: [&[u8]; N]) -> Option<[bool; N]> {
    let mut file = File::open(path).ok()?.take(MOST_BYTES_SEARCHED);
    let (mut block, mut found) = (Vec::new(), [false; N]);

    while file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).ok()? > 0 {
        for (mark, is_found) in marks.iter().zip(&mut found) {
            *is_found = *is_found || memmem::find(&block, mark).is_some();
        }
        // A mark may lie across two blocks.
        block.drain(..block.len().saturating_sub(LONGEST_MARK));
    }
    Some(found)
}
