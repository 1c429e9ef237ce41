//! The record of past mints: one JSON object a line, never a secret or a token.

mod compact;
mod entry;
mod handover;

pub(crate) use entry::{Entry, Revocation};
pub(crate) use handover::{Destination, MOST_CHARACTERS, Recipient, Way, checked_holder};

use super::Store;
use super::config::Config;
use crate::app::formats::lines::filled_lines;
use crate::app::os::files::{self, Access, shown};
use crate::{Error, Finding, Result, text};
use compact::{Line, MAX_BYTES};
use entry::VERSION;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// No r2mint writes a file this large, so it is left alone.
const MAX_READ_BYTES: u64 = 16 << 20;
const SWITCH: &str = "R2MINT_HISTORY";
const RECENT_BYTES: u64 = 16 << 10;

#[derive(Clone)]
pub(crate) struct History(Result<PathBuf>);

#[derive(Debug, Default)]
pub(crate) struct Records {
    /// Newest first.
    pub entries: Vec<Entry>,
    /// Lines that are damaged or from a newer r2mint.
    pub unreadable: usize,
}

impl Config {
    pub fn records_history(&self) -> Result<bool> {
        let setting =
            std::env::var_os(SWITCH).unwrap_or_default().to_string_lossy().trim().to_ascii_lowercase();
        match setting.as_str() {
            "" | "on" | "1" | "true" | "yes" => Ok(self.history),
            "off" | "0" | "false" | "no" => Ok(false),
            other => Err(Error::new(format!("{SWITCH} is {}", text::quoted(other)), "set it to off or on")),
        }
    }
}

impl Store {
    pub fn history(&self) -> History {
        History(self.path("history.jsonl"))
    }
}

impl History {
    /// Returns a warning if the entry is recorded, but something else went amiss.
    pub fn append(&self, entry: &Entry) -> Result<Option<Finding>> {
        let path = &self.0.clone()?;
        let _lock = files::lock(path)?;
        let size = append_line(path, entry).map_err(|error| files::write_failure(path, &error))?;
        if size <= MAX_BYTES {
            return Ok(None);
        }

        Ok(make_room(path).unwrap_or_else(|error| {
            Some(Finding::warning(format!("the history is not being trimmed: {}", error.first())))
        }))
    }

    /// Looks only at the newest entries, since every mint asks.
    ///
    /// This explains a failure and guards nothing, so a history that cannot be read counts as empty.
    pub fn has_recently_minted(&self, fingerprint: &str) -> bool {
        let Ok(newest) = self.0.clone().and_then(|path| read_tail(&path, RECENT_BYTES)) else { return false };
        memchr::memmem::find(&newest, format!(r#""fingerprint":"{fingerprint}""#).as_bytes()).is_some()
    }

    pub fn read(&self) -> Result<Records> {
        // Without a home, nothing can have been recorded.
        let Ok(path) = &self.0 else { return Ok(Records::default()) };
        if !files::exists(path)? {
            return Ok(Records::default());
        }

        let bytes = read_whole(path)?;
        let lines = current_lines(&bytes);
        let unreadable = lines.iter().filter(|line| line.entry.is_none()).count();
        let entries = lines.into_iter().rev().filter_map(|line| line.entry.map(|entry| *entry)).collect();
        Ok(Records { entries: with_addenda_joined(entries), unreadable })
    }
}

/// `entries` has the newest first. An addendum whose entry has been trimmed away stands in for that.
fn with_addenda_joined(mut entries: Vec<Entry>) -> Vec<Entry> {
    let addenda: Vec<Entry> = entries.extract_if(.., |entry| entry.addendum).collect();

    for addendum in addenda.into_iter().rev() {
        match entries
            .iter_mut()
            .find(|entry| (&entry.fingerprint, &entry.holder) == (&addendum.fingerprint, &addendum.holder))
        {
            Some(entry) => entry.later_destinations.extend(addendum.destination),
            None => entries.push(Entry { count: 1, ..addendum }),
        }
    }
    entries
}

fn make_room(path: &Path) -> Result<Option<Finding>> {
    let bytes = read_whole(path)?;
    let compacted = compact::compact(&current_lines(&bytes), crate::app::os::now())
        .map_err(|error| files::write_failure(path, &error.into()))?;

    files::write(path, &compacted.bytes, Access::Private)?;
    Ok(compacted.warning())
}

/// Returns the file's new size. It is not synced: that would cost more than the whole mint.
fn append_line(path: &Path, entry: &Entry) -> io::Result<u64> {
    let mut file = files::open_private(path)?;
    let size = file.metadata()?.len();
    let mut line = Vec::new();
    if size > 0 && !ends_in_newline(&mut file)? {
        line.push(b'\n');
    }
    serde_json::to_writer(&mut line, entry)?;
    line.push(b'\n');
    file.write_all(&line)?;
    Ok(size + line.len() as u64)
}

/// A writer that was killed may have left half a line.
fn ends_in_newline(file: &mut File) -> io::Result<bool> {
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    Ok(last == *b"\n")
}

fn read_whole(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_tail(path, MAX_READ_BYTES + 1)?;
    if bytes.len() as u64 > MAX_READ_BYTES {
        let error =
            Error::new("this history is over the limit of 16 MiB", "move it aside, and a new one begins");
        return Err(error.in_file(&shown(path)));
    }
    Ok(bytes)
}

fn read_tail(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (files::open(path)?, Vec::new());
    let mut read = || {
        let size = file.metadata()?.len();
        file.seek(SeekFrom::Start(size.saturating_sub(limit)))?;
        bytes.reserve_exact(size.min(limit) as usize + 1);
        (&file).take(limit).read_to_end(&mut bytes)
    };

    read().map_err(|error| files::read_failure(&error).in_file(&shown(path)))?;
    Ok(bytes)
}

/// A bulk run's last line takes the place of its first.
fn current_lines(bytes: &[u8]) -> Vec<Line<'_>> {
    let (mut lines, mut runs): (Vec<Line<'_>>, HashMap<String, usize>) = Default::default();
    for raw in filled_lines(bytes) {
        // A line that cannot be read is counted and kept.
        let entry = serde_json::from_slice::<Box<Entry>>(raw).ok().filter(|entry| entry.version == VERSION);

        let run = entry.as_ref().and_then(|entry| entry.run.clone());
        match run.map(|run| *runs.entry(run).or_insert(lines.len())) {
            Some(earlier) if earlier < lines.len() => lines[earlier] = Line { raw, entry },
            _ => lines.push(Line { raw, entry }),
        }
    }
    lines
}
