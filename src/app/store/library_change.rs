//! Renaming, copying and deleting saved policies. Nothing is overwritten, and a deleted file goes to the trash.

use super::Store;
use super::library::Place;
use crate::Result;
use crate::app::os::files::{self, Access, move_file, refuse_taken};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LibraryChange {
    Rename {
        from: PathBuf,
        to: PathBuf,
    },
    Duplicate {
        from: Place,
        to: PathBuf,
    },
    Delete(PathBuf),
    Restore(Trashed),
    /// Deletes these files of the trash for good.
    Erase(Vec<PathBuf>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LibraryChanged {
    Renamed {
        from: PathBuf,
        to: PathBuf,
    },
    Duplicated(PathBuf),
    Deleted(Trashed),
    Restored(Trashed),
    /// With what stopped it, if some are left.
    Erased(Vec<PathBuf>, Option<String>),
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
            LibraryChange::Delete(origin) => self
                .move_to_trash(&origin)
                .map(|in_trash| LibraryChanged::Deleted(Trashed { origin, in_trash })),
            LibraryChange::Restore(trashed) => {
                self.restore(&trashed.in_trash, &trashed.origin).map(|()| LibraryChanged::Restored(trashed))
            }
            LibraryChange::Erase(paths) => Ok(self.erase_all(paths)),
        }
    }

    fn erase_all(&self, mut paths: Vec<PathBuf>) -> LibraryChanged {
        let mut failure = None;
        paths.retain(|path| {
            self.erase(path).map_err(|error| failure = Some(error.first().to_string())).is_ok()
        });

        LibraryChanged::Erased(paths, failure)
    }
}

/// Byte for byte, so that a broken file can be copied too.
fn duplicate(from: &Place, to: &Path) -> Result<()> {
    refuse_taken(to)?;
    files::write(to, &from.bytes()?, Access::Usual)
}
