//! Unsaved work in the builder, kept so that it outlives a dropped connection.

use super::Store;
use super::files::{self, Access};
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

/// Version 2 says whether the whole bucket was chosen. A reader of version 1 would take any empty list for it.
const VERSION: u32 = 2;
const MAX_BYTES: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    work: T,
}

/// One builder's draft file. Its lock tells other builders that the owner is still running.
#[derive(Debug)]
pub(crate) struct Slot {
    path: PathBuf,
    _lock: File,
}

impl Store {
    pub fn new_draft_slot(&self) -> Result<Slot> {
        let name = format!("{}-{}.json", crate::app::os::now(), crate::app::os::random_hex::<4>()?);
        let path = self.path("drafts")?.join(name);
        Ok(Slot { _lock: files::lock(&path)?, path })
    }

    /// The newest draft whose builder is gone. One that cannot be read stays where it is, so nothing is lost.
    pub fn abandoned_draft<T: DeserializeOwned>(&self) -> Option<(Slot, T)> {
        let mut paths = files::entries(&self.path("drafts").ok()?).ok()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json") && path.is_file());
        paths.into_iter().rev().find_map(|path| claim(&path))
    }
}

fn claim<T: DeserializeOwned>(path: &Path) -> Option<(Slot, T)> {
    let lock = files::open_private(&path.with_extension("lock")).ok()?;
    lock.try_lock().ok()?;

    let source = BufReader::new(File::open(path).ok()?.take(MAX_BYTES));
    let stored: Stored<T> = serde_json::from_reader(source).ok()?;
    (1..=VERSION)
        .contains(&stored.version)
        .then(|| (Slot { path: path.to_owned(), _lock: lock }, stored.work))
}

impl Slot {
    pub fn write(&self, work: &impl Serialize) -> Result<()> {
        let json = serde_json::to_vec(&Stored { version: VERSION, work })
            .map_err(|error| files::write_failure(&self.path, &error.into()))?;
        if json.len() as u64 > MAX_BYTES {
            return Err(Error::new("they are over the limit of 16 MiB", "use fewer paths"));
        }
        files::write(&self.path, &json, Access::Private)
    }

    pub fn discard(self) {
        // What cannot be removed is only offered once more.
        let _ = std::fs::remove_file(&self.path);
        let _ = std::fs::remove_file(self.path.with_extension("lock"));
    }
}
