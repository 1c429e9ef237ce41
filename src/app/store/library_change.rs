//! Renaming, copying and deleting saved policies. Nothing is overwritten, and a deleted file goes to the trash.

use super::Store;
use super::files::{self, Access, shown};
use super::library::Place;
use crate::app::os;
use crate::{Error, Result};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LibraryChange {
    Rename { from: PathBuf, to: PathBuf },
    Duplicate { from: Place, to: PathBuf },
    Delete(PathBuf),
    Restore(Trashed),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LibraryChanged {
    Renamed { from: PathBuf, to: PathBuf },
    Duplicated(PathBuf),
    Deleted(Trashed),
    Restored(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trashed {
    pub origin: PathBuf,
    pub in_trash: PathBuf,
}

impl Store {
    pub fn change_library(&self, change: LibraryChange) -> Result<LibraryChanged> {
        match change {
            LibraryChange::Rename { from, to } => {
                move_file(&from, &to).map(|()| LibraryChanged::Renamed { from, to })
            }
            LibraryChange::Duplicate { from, to } => {
                duplicate(&from, &to).map(|()| LibraryChanged::Duplicated(to))
            }
            LibraryChange::Delete(origin) => self.move_to_trash(origin).map(LibraryChanged::Deleted),
            LibraryChange::Restore(Trashed { origin, in_trash }) => {
                move_file(&in_trash, &origin).map(|()| LibraryChanged::Restored(origin))
            }
        }
    }

    fn move_to_trash(&self, origin: PathBuf) -> Result<Trashed> {
        let mut name = std::ffi::OsString::from(format!("{}-{}-", os::now(), os::random_hex::<2>()?));
        name.extend(origin.file_name());

        let folder = self.path("trash")?;
        files::create_folder(&folder, Access::Private)
            .map_err(|error| files::write_failure(&folder, &error))?;

        let in_trash = folder.join(name);
        move_file(&origin, &in_trash)?;
        Ok(Trashed { origin, in_trash })
    }
}

fn refuse_taken(path: &Path) -> Result<()> {
    if files::exists(path)? {
        return Err(Error::new(
            format!("{} already exists", shown(path)),
            "choose another name, or rename that file",
        ));
    }
    Ok(())
}

/// Byte for byte, so that a broken file can be copied too.
fn duplicate(from: &Place, to: &Path) -> Result<()> {
    refuse_taken(to)?;
    files::write(to, &from.bytes()?, Access::Usual)
}

/// A symlink moves as a link, and its target stays.
fn move_file(from: &Path, to: &Path) -> Result<()> {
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
