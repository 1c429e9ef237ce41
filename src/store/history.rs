//! The record of past mints: one JSON object a line, never a secret or a token.

use super::Store;
use super::config::Config;
use super::files::{self, Access, shown};
use crate::credential::Credential;
use crate::policy::{Policy, spell_short};
use crate::{Result, text};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
/// Past this size the file is cut to half of it.
const MAX_BYTES: u64 = 4 << 20;
const RECENT_BYTES: u64 = 16 << 10;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    version: u32,
    /// Unix seconds.
    pub time: i64,
    /// When the last of the entry's credentials ends.
    pub expires: i64,
    pub parent_key_id: String,
    /// The first credential's.
    pub fingerprint: String,
    pub via: String,
    pub name: String,
    /// As TOML. A single mint has its variables filled; a bulk run keeps them.
    pub policy: String,
    pub count: u64,
    /// Marks a bulk run. Its later lines replace its earlier ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<String>,
}

impl Entry {
    pub fn new(
        name: &str,
        policy: &Policy,
        credential: &Credential,
        parent_key_id: &str,
        via: &str,
        now: i64,
    ) -> Self {
        Self {
            version: VERSION,
            time: now,
            expires: credential.expires_at,
            parent_key_id: parent_key_id.to_owned(),
            fingerprint: credential.fingerprint(),
            via: via.to_owned(),
            name: text::safe(name),
            policy: policy.clone().with_description("").to_toml(),
            count: 1,
            run: None,
        }
    }

    pub fn to_policy(&self) -> Result<Policy> {
        Policy::from_toml(&self.policy)
    }

    /// The policy's name, with the number of credentials if there are several.
    pub fn title(&self) -> String {
        let name = if self.name.is_empty() { "(unsaved)" } else { &self.name };
        if self.count > 1 { format!("{name} x{}", self.count) } else { name.to_owned() }
    }

    pub fn time_left(&self, now: i64) -> String {
        match self.expires.saturating_sub(now) {
            ..=0 => "expired".into(),
            left @ ..60 => spell_short(left.unsigned_abs()),
            left => spell_short(left.unsigned_abs().div_ceil(60) * 60),
        }
    }

    /// The bucket and the first path.
    pub fn reach(&self) -> String {
        let Ok(policy) = self.to_policy() else { return "(unreadable)".into() };
        let mut paths = policy.paths.written();
        match (paths.next(), paths.count()) {
            (None, _) => format!("all of {}", policy.bucket),
            (Some(only), 0) => format!("{}/{only}", policy.bucket),
            (Some(first), more) => format!("{}/{first} +{more}", policy.bucket),
        }
    }
}

pub(crate) struct History(Result<PathBuf>);

#[derive(Debug, Default)]
pub(crate) struct Records {
    /// Newest first.
    pub entries: Vec<Entry>,
    /// Lines that are damaged or from a newer r2mint.
    pub unreadable: usize,
}

/// A line of the file, and its entry if this version can read it.
type Line<'a> = (&'a [u8], Option<Entry>);

impl Config {
    pub fn records_history(&self) -> bool {
        let setting = std::env::var("R2MINT_HISTORY").unwrap_or_default().to_ascii_lowercase();
        !["off", "0", "false", "no"].contains(&setting.as_str()) && self.history
    }
}

impl Store {
    pub fn history(&self) -> History {
        History(self.path("history.jsonl"))
    }
}

impl History {
    pub fn append(&self, entry: &Entry) -> Result<()> {
        let path = &self.0.clone()?;
        let _lock = files::lock(path)?;
        let size = append_line(path, entry).map_err(|error| files::write_failure(path, &error))?;
        if size > MAX_BYTES {
            files::write(
                path,
                &compacted(&read_tail(path, 2 * MAX_BYTES)?, crate::system::now()),
                Access::Private,
            )?;
        }
        Ok(())
    }

    /// Looks only at the newest entries, since every mint asks.
    ///
    /// This explains a failure and guards nothing, so a history that cannot be read counts as empty.
    pub fn has_recently_minted(&self, fingerprint: &str) -> bool {
        let Ok(newest) = self.0.clone().and_then(|path| read_tail(&path, RECENT_BYTES)) else { return false };
        String::from_utf8_lossy(&newest).contains(&format!(r#""fingerprint":"{fingerprint}""#))
    }

    pub fn read(&self) -> Result<Records> {
        // Without a home, nothing can have been recorded.
        let Ok(path) = &self.0 else { return Ok(Records::default()) };
        if !files::exists(path)? {
            return Ok(Records::default());
        }

        let bytes = read_tail(path, 2 * MAX_BYTES)?;
        let lines = current_lines(&bytes);
        let unreadable = lines.iter().filter(|(_, entry)| entry.is_none()).count();
        Ok(Records { entries: lines.into_iter().rev().filter_map(|(_, entry)| entry).collect(), unreadable })
    }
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

/// All of any file that r2mint wrote, and the newest part of a larger one.
fn read_tail(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (files::open(path)?, Vec::new());
    let start = file.metadata().map_or(0, |found| found.len().saturating_sub(limit));
    let read = file.seek(SeekFrom::Start(start)).and_then(|_| file.take(limit).read_to_end(&mut bytes));
    read.map_err(|error| files::read_failure(&error).in_file(&shown(path)))?;
    Ok(bytes)
}

fn current_lines(bytes: &[u8]) -> Vec<Line<'_>> {
    let (mut lines, mut runs): (Vec<Line<'_>>, HashMap<String, usize>) = Default::default();
    for raw in bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|raw| !raw.is_empty()) {
        let json = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw);
        let entry = serde_json::from_slice(json).ok().filter(|entry: &Entry| entry.version == VERSION);
        let run = entry.as_ref().and_then(|entry| entry.run.clone());
        match run.map(|run| *runs.entry(run).or_insert(lines.len())) {
            Some(earlier) if earlier < lines.len() => lines[earlier] = (raw, entry),
            _ => lines.push((raw, entry)),
        }
    }
    lines
}

/// Keeps what lives longest, so expired entries go before any that is still out there.
fn compacted(bytes: &[u8], now: i64) -> Vec<u8> {
    let lines = current_lines(bytes);
    let mut order: Vec<usize> = (0..lines.len()).collect();
    // A line that we cannot read may be a newer r2mint's live entry, so it outranks the expired ones.
    order
        .sort_by_key(|&index| std::cmp::Reverse((lines[index].1.as_ref().map_or(now, |e| e.expires), index)));
    let mut size = 0;
    order.retain(|&index| {
        let grown = size + lines[index].0.len() as u64 + 1;
        (grown <= MAX_BYTES / 2).then(|| size = grown).is_some()
    });
    order.sort_unstable();
    order.into_iter().flat_map(|index| [lines[index].0, b"\n"]).flatten().copied().collect()
}
