//! Where whatever is deleted or replaced goes. Only its owner empties it.

use super::Store;
use crate::app::os;
use crate::app::os::files::{self, Access};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// With the time and a random part before it, a name still fits into 255 bytes.
const LONGEST_NAME_BYTES: usize = 200;
/// This folder notes where each file in the trash came from, under the same name.
const ORIGINS: &str = "origins";
const VERSION: u32 = 1;
pub(crate) const MOST_LISTED: usize = 2_000;

#[derive(Clone, Debug)]
pub(crate) struct InTrash {
    pub path: PathBuf,
    /// The file's name before it came to the trash.
    pub name: String,
    /// Unix seconds. `None` for a file that r2mint did not put there.
    pub time: Option<i64>,
    pub bytes: Option<u64>,
    /// `None` for text that no file held, and for what an older r2mint put there.
    pub origin: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Origin {
    version: u32,
    path: PathBuf,
}

impl Store {
    /// Returns where it is now.
    pub fn move_to_trash(&self, origin: &Path) -> Result<PathBuf> {
        let in_trash = self.place_in_trash(origin)?;
        files::move_file(origin, &in_trash)?;

        self.note_origin(&in_trash, origin);
        Ok(in_trash)
    }

    /// Keeps text that `origin` is about to lose.
    pub fn keep_in_trash(&self, origin: &Path, text: &[u8]) -> Result<PathBuf> {
        self.keep_in_trash_as(origin, text).inspect(|in_trash| self.note_origin(in_trash, origin))
    }

    /// Keeps text that is in no file, where only its owner can read it.
    pub fn keep_in_trash_as(&self, name: &Path, text: &[u8]) -> Result<PathBuf> {
        let in_trash = self.place_in_trash(name)?;
        files::refuse_taken(&in_trash)?;
        files::write(&in_trash, text, Access::Private)?;
        Ok(in_trash)
    }

    /// The newest [`MOST_LISTED`], the newest first. A folder in there is not r2mint's.
    pub fn trash(&self) -> Result<Vec<InTrash>> {
        let is_file = |path: &PathBuf| path.is_symlink() || path.is_file();
        let paths = files::entries(&self.path("trash")?)?.into_iter().rev().filter(is_file);

        Ok(paths.take(MOST_LISTED).map(|path| self.describe(path)).collect())
    }

    /// It never replaces a file.
    pub(super) fn restore(&self, in_trash: &Path, to: &Path) -> Result<()> {
        if self.owns(to) {
            return Err(Error::new(
                format!("{} is one of r2mint's own files", files::shown(to)),
                "choose another place",
            ));
        }
        if let Some(folder) = to.parent().filter(|folder| !folder.as_os_str().is_empty()) {
            files::create_folder(folder, Access::Usual)
                .map_err(|error| files::write_failure(folder, &error))?;
        }

        files::move_file(in_trash, to)?;
        self.forget_origin(in_trash);
        Ok(())
    }

    /// For good. A link goes as a link, and its target stays.
    pub(super) fn erase(&self, in_trash: &Path) -> Result<()> {
        if in_trash.parent() != Some(&self.path("trash")?) {
            return Err(Error::new(
                format!("{} is not in the trash", files::shown(in_trash)),
                "open the trash again",
            ));
        }

        files::remove(in_trash)?;
        self.forget_origin(in_trash);
        Ok(())
    }

    fn place_in_trash(&self, origin: &Path) -> Result<PathBuf> {
        let folder = self.path("trash")?;
        files::create_folder(&folder, Access::Private)
            .map_err(|error| files::write_failure(&folder, &error))?;

        let name = origin.file_name().unwrap_or_default().to_string_lossy();
        let name = &name[..name.floor_char_boundary(LONGEST_NAME_BYTES)];
        Ok(folder.join(format!("{}-{}-{name}", os::now(), os::random_hex::<4>()?)))
    }

    fn describe(&self, path: PathBuf) -> InTrash {
        let whole_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (time, name) = match whole_name.splitn(3, '-').collect::<Vec<_>>()[..] {
            [time, _, name] if time.parse::<i64>().is_ok() => (time.parse().ok(), name.to_owned()),
            _ => (None, whole_name.clone()),
        };

        let bytes = path.symlink_metadata().ok().map(|found| found.len());
        InTrash { origin: self.origin_of(&path), path, name, time, bytes }
    }

    fn origin_file(&self, in_trash: &Path) -> Option<PathBuf> {
        Some(self.path(ORIGINS).ok()?.join(in_trash.file_name()?))
    }

    /// The text is safe by now. Without this note, restoring it only has to ask where to.
    fn note_origin(&self, in_trash: &Path, origin: &Path) {
        let noted = || {
            let json =
                serde_json::to_vec(&Origin { version: VERSION, path: std::path::absolute(origin).ok()? })
                    .ok()?;
            files::create_folder(&self.path(ORIGINS).ok()?, Access::Private).ok()?;
            files::write(&self.origin_file(in_trash)?, &json, Access::Private).ok()
        };
        noted();
    }

    fn origin_of(&self, in_trash: &Path) -> Option<PathBuf> {
        let bytes = files::open_ordinary(&self.origin_file(in_trash)?).and_then(files::read_bytes).ok()?;
        let origin: Origin = serde_json::from_slice(&bytes).ok()?;

        (origin.version == VERSION && origin.path.is_absolute()).then_some(origin.path)
    }

    /// A note that cannot be removed does no harm.
    fn forget_origin(&self, in_trash: &Path) {
        let _ = self.origin_file(in_trash).map(std::fs::remove_file);
    }
}
