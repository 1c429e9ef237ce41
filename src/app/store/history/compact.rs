//! Makes room in a full history. Expired entries go first, and a live credential is never forgotten.

use super::Entry;
use super::entry::VERSION;
use crate::{Finding, text};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A line of the file, and its entry if this version can read it.
pub(super) struct Line<'a> {
    pub raw: &'a [u8],
    pub entry: Option<Box<Entry>>,
}

/// Past this size the file is compacted.
pub(super) const MAX_BYTES: u64 = 4 << 20;

/// Expired entries stay while the file is within this size.
const ROOM_FOR_EXPIRED: u64 = MAX_BYTES / 2;
/// The rest is left free, so that the next compaction is many mints away.
const ROOM_FOR_LIVE: u64 = MAX_BYTES / 4 * 3;

#[derive(Default)]
pub(super) struct Compacted {
    pub bytes: Vec<u8>,
    folded_credentials: u64,
    dropped_unreadable_lines: usize,
}

impl Compacted {
    pub fn warning(&self) -> Option<Finding> {
        let mut losses = Vec::new();
        if self.folded_credentials > 0 {
            let number = self.folded_credentials;
            losses.push(format!(
                "of {number} live credentials it keeps only the parent, the count and the last expiry"
            ));
        }
        if self.dropped_unreadable_lines > 0 {
            let lines = text::count(self.dropped_unreadable_lines, "line");
            losses.push(format!("it dropped {lines}, damaged or from a newer r2mint"));
        }

        (!losses.is_empty()).then(|| {
            Finding::warning(format!("the history is full: {}", losses.join(", and ")))
                .fix("mint --each records a whole run in one entry")
        })
    }
}

pub(super) fn compact(lines: &[Line<'_>], now: i64) -> serde_json::Result<Compacted> {
    // A line that we cannot read may be a newer r2mint's live entry, so it outranks the expired ones.
    let expiry = |line: &Line<'_>| line.entry.as_ref().map_or(now + 1, |entry| entry.expires);
    let mut by_rank: Vec<usize> = (0..lines.len()).collect();
    by_rank.sort_by_key(|&index| Reverse((expiry(&lines[index]), index)));

    let mut compacted = Compacted::default();
    let (mut kept, mut size) = (Vec::new(), 0);
    let mut folds: BTreeMap<&str, Entry> = BTreeMap::new();
    for index in by_rank {
        let line = &lines[index];
        let is_live = expiry(line) > now;
        let grown = size + line.raw.len() as u64 + 1;
        // It has a parent to itself, so a fold would save nothing, and Cloudflare limits their number.
        let is_revocable = is_live && line.entry.as_ref().is_some_and(|entry| entry.revocable);
        let fits = is_revocable || grown <= if is_live { ROOM_FOR_LIVE } else { ROOM_FOR_EXPIRED };

        match line.entry.as_deref() {
            Some(entry) if is_live && (entry.folded || !fits) => {
                add(folds.entry(&entry.parent_key_id).or_insert_with(|| empty_fold(entry)), entry);
                if !entry.folded {
                    compacted.folded_credentials = compacted.folded_credentials.saturating_add(entry.count);
                }
            }
            _ if fits => {
                kept.push(index);
                size = grown;
            }
            Some(_expired) => {}
            None => compacted.dropped_unreadable_lines += 1,
        }
    }

    for fold in folds.values() {
        serde_json::to_writer(&mut compacted.bytes, fold)?;
        compacted.bytes.push(b'\n');
    }
    kept.sort_unstable();
    for index in kept {
        compacted.bytes.extend_from_slice(lines[index].raw);
        compacted.bytes.push(b'\n');
    }
    Ok(compacted)
}

fn empty_fold(like: &Entry) -> Entry {
    Entry {
        version: VERSION,
        time: like.time,
        expires: like.expires,
        parent_key_id: like.parent_key_id.clone(),
        fingerprint: "-".into(),
        via: like.via.clone(),
        name: "(folded)".into(),
        folded: true,
        account_id: like.account_id.clone(),
        profile: like.profile.clone(),
        ..Entry::default()
    }
}

fn add(fold: &mut Entry, entry: &Entry) {
    fold.time = fold.time.min(entry.time);
    fold.expires = fold.expires.max(entry.expires);
    fold.count = fold.count.saturating_add(entry.count);
}
