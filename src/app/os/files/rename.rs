//! Moving a file, and never onto another.

use super::exists;
use super::paths::shown;
use crate::{Error, Result};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

pub(crate) fn refuse_taken(path: &Path) -> Result<()> {
    if exists(path)? {
        return Err(Error::new(
            format!("{} already exists", shown(path)),
            "choose another name, or rename that file",
        ));
    }
    Ok(())
}

/// A symlink moves as a link, and its target stays.
pub(crate) fn move_file(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return Err(Error::new(format!("{} is a folder", shown(from)), "choose a policy"));
    }
    refuse_taken(to)?;

    let moved = match fs::rename(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices => copy_then_remove(from, to),
        other => other,
    };
    moved.map_err(|error| {
        Error::outside(format!("cannot move {}: {error}", shown(from)), "check the permissions")
    })
}

/// The copy is on the disk before the original goes.
fn copy_then_remove(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(unix)]
    if from.is_symlink() {
        std::os::unix::fs::symlink(from.read_link()?, to)?;
        return fs::remove_file(from);
    }

    let mut original = fs::File::open(from)?;
    let mut copy = tempfile::NamedTempFile::new_in(to.parent().unwrap_or(Path::new(".")))?;
    io::copy(&mut original, &mut copy)?;
    copy.as_file().set_permissions(original.metadata()?.permissions())?;
    copy.as_file().sync_all()?;

    copy.persist_noclobber(to)?;
    fs::remove_file(from)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::PermissionsExt;

    #[test]
    fn a_move_to_another_disk_keeps_the_mode_and_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link, moved_file, moved_link] = ["a", "b", "c", "d"].map(|name| folder.path().join(name));
        fs::write(&file, "text").unwrap();
        fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("a", &link).unwrap();

        copy_then_remove(&link, &moved_link).unwrap();
        copy_then_remove(&file, &moved_file).unwrap();
        assert!(!file.exists() && !link.is_symlink());
        assert_eq!(moved_link.read_link().unwrap(), Path::new("a"));
        assert_eq!(fs::read(&moved_file).unwrap(), b"text");
        assert_eq!(moved_file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
