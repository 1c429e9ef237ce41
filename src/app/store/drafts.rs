//! Unsaved work in the builder, kept so that it outlives a dropped connection.

use super::Store;
use crate::app::os;
use crate::app::os::files::{self, Access};
use crate::credential::unix_seconds;
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::{File, TryLockError};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

/// Version 2 says whether the whole bucket was chosen. A reader of version 1 would take any empty list for it.
const VERSION: u32 = 2;
const MAX_BYTES: u64 = 16 << 20;
/// Each draft that is offered keeps a file open. Older ones are offered as these go.
const MOST_OFFERED: usize = 50;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    work: T,
}

/// One builder's draft file. Its lock tells other builders that the owner is still running.
#[derive(Debug)]
pub(crate) struct Slot {
    path: PathBuf,
    /// `None` where the disk has no room even for that.
    _lock: Option<File>,
}

/// A draft whose builder is gone.
pub(crate) struct Abandoned<T> {
    pub slot: Slot,
    /// In Unix seconds.
    pub changed_at: Option<i64>,
    pub work: Result<T>,
}

impl Store {
    pub fn new_draft_slot(&self) -> Result<Slot> {
        let name = format!("{}-{}.json", os::now(), os::random_hex::<4>()?);
        let path = self.path("drafts")?.join(name);
        Ok(Slot { _lock: Some(files::lock(&path)?), path })
    }

    /// The newest first, those that cannot be read included. No other builder offers one while its slot is held.
    pub fn abandoned_drafts<T: DeserializeOwned>(&self) -> Result<Vec<Abandoned<T>>> {
        // Without a home, none can have been kept.
        let Ok(folder) = self.path("drafts") else { return Ok(Vec::new()) };

        let mut paths = files::entries(&folder)?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json") && path.is_file());
        Ok(paths.into_iter().rev().filter_map(claim).take(MOST_OFFERED).collect())
    }

    pub fn keep_draft_in_trash(&self, work: &impl Serialize) -> Result<PathBuf> {
        self.keep_in_trash_as(Path::new("draft.json"), &to_json(work)?)
    }

    /// Returns where it is now.
    pub fn move_draft_to_trash(&self, slot: &Slot) -> Result<PathBuf> {
        let in_trash = self.move_to_trash(&slot.path)?;
        slot.remove();
        Ok(in_trash)
    }
}

/// `None` if its builder is still running.
fn claim<T: DeserializeOwned>(path: PathBuf) -> Option<Abandoned<T>> {
    // A running builder has made its lock, so one that cannot be made is nobody's.
    let lock = files::open_private(&path.with_extension("lock")).ok();
    if lock.as_ref().is_some_and(|lock| matches!(lock.try_lock(), Err(TryLockError::WouldBlock))) {
        return None;
    }

    let changed_at = path.metadata().and_then(|found| found.modified()).ok().map(unix_seconds);
    Some(Abandoned { work: read(&path), changed_at, slot: Slot { path, _lock: lock } })
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    // The parser's own words could quote the file.
    let damaged = |_| Error::new("it is cut off or damaged", "read the file in an editor");

    let source = BufReader::new(files::open(path)?.take(MAX_BYTES));
    let stored: Stored<serde_json::Value> = serde_json::from_reader(source).map_err(damaged)?;
    if !(1..=VERSION).contains(&stored.version) {
        return Err(Error::new("it is from a newer r2mint", "restore it with that one"));
    }
    serde_json::from_value(stored.work).map_err(damaged)
}

fn to_json(work: &impl Serialize) -> Result<Vec<u8>> {
    let json = serde_json::to_vec(&Stored { version: VERSION, work })
        .map_err(|error| Error::new(format!("they cannot be written as JSON: {error}"), "save the policy"))?;
    if json.len() as u64 > MAX_BYTES {
        return Err(Error::new("they are over the limit of 16 MiB", "use fewer paths"));
    }
    Ok(json)
}

impl Slot {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, work: &impl Serialize) -> Result<()> {
        files::write(&self.path, &to_json(work)?, Access::Private)
    }

    /// For work that is safe elsewhere.
    pub fn remove(&self) {
        // What cannot be removed is only offered once more.
        let _ = std::fs::remove_file(&self.path);
        let _ = std::fs::remove_file(self.path.with_extension("lock"));
    }
}
