//! Where whatever is deleted or replaced goes. Only its owner empties it.

use super::Store;
use super::files::{self, Access};
use crate::Result;
use crate::app::os;
use std::path::{Path, PathBuf};

/// With the time and a random part before it, a name still fits into 255 bytes.
const LONGEST_NAME_BYTES: usize = 200;

impl Store {
    /// Returns where it is now.
    pub fn move_to_trash(&self, origin: &Path) -> Result<PathBuf> {
        let in_trash = self.place_in_trash(origin)?;
        files::move_file(origin, &in_trash)?;
        Ok(in_trash)
    }

    /// Keeps text that `origin` is about to lose, in a file that only its owner can read.
    pub fn keep_in_trash(&self, origin: &Path, text: &[u8]) -> Result<PathBuf> {
        let in_trash = self.place_in_trash(origin)?;
        files::refuse_taken(&in_trash)?;
        files::write(&in_trash, text, Access::Private)?;
        Ok(in_trash)
    }

    fn place_in_trash(&self, origin: &Path) -> Result<PathBuf> {
        let folder = self.path("trash")?;
        files::create_folder(&folder, Access::Private)
            .map_err(|error| files::write_failure(&folder, &error))?;

        let name = origin.file_name().unwrap_or_default().to_string_lossy();
        let name = &name[..name.floor_char_boundary(LONGEST_NAME_BYTES)];
        Ok(folder.join(format!("{}-{}-{name}", os::now(), os::random_hex::<4>()?)))
    }
}
