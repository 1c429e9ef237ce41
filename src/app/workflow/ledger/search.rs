//! The entries to show for some words or a token: at first from the newest, and then from the whole history.

use super::trace;
use crate::Result;
use crate::app::os::Cancel;
use crate::app::store::history::{Entry, Filter, History, holder_key};
use crate::credential::Token;
use std::collections::HashSet;

/// More words find the rest.
const MOST_ROWS: u32 = 200;

#[derive(Clone, Default)]
pub(crate) struct Search {
    pub words: String,
    /// It stands in for the words.
    pub token: Option<Box<Token>>,
    /// The revocable credentials that only Cloudflare's list has.
    pub of_the_team: Vec<Entry>,
    /// Otherwise it takes a moment, however long the history is.
    pub is_thorough: bool,
}

#[derive(Default)]
pub(crate) struct Found {
    /// The holder's first, then live ones, then revoked ones, and the newest first among each.
    pub entries: Vec<Entry>,
    /// There are more than it takes.
    pub is_cut_short: bool,
    /// A thorough search may find more.
    pub is_unfinished: bool,
}

impl Search {
    pub fn run(&self, history: &History, now: i64, cancel: &Cancel) -> Result<Found> {
        let key = holder_key(&self.words);
        let mut found = match &self.token {
            Some(token) => {
                let mut entries = Vec::from_iter(trace(history, token)?.into_iter().map(|trace| trace.entry));
                let is_its_parent = |entry: &&Entry| token.text("iss") == Some(&entry.parent_key_id);
                entries.extend(self.of_the_team.iter().filter(is_its_parent).cloned());
                return Ok(Found { entries, ..Found::default() });
            }
            None if key.is_empty() => {
                let (live, newest) = (history.live(now, MOST_ROWS)?, history.newest(MOST_ROWS)?);
                let is_cut_short = live.len() >= MOST_ROWS as usize;
                Found { entries: [live, newest].concat(), is_cut_short, is_unfinished: false }
            }
            None => self.by_words(&key, history, now, cancel)?,
        };

        let matches = |entry: &&Entry| {
            key.split_whitespace().all(|word| word == "live" || entry.buckets_and_words().1.contains(word))
        };
        found.entries.extend(self.of_the_team.iter().filter(matches).cloned());

        let mut seen = HashSet::new();
        found.entries.retain(|entry| seen.insert(entry.identity()));
        found.entries.sort_by_cached_key(|entry| {
            let holder = entry.holder.as_deref().map(holder_key).unwrap_or_default();
            let is_the_holders = key.split_whitespace().any(|word| holder.contains(word));
            (!is_the_holders, entry.expires <= now, !entry.is_live(now), std::cmp::Reverse(entry.time))
        });
        Ok(found)
    }

    fn by_words(&self, key: &str, history: &History, now: i64, cancel: &Cancel) -> Result<Found> {
        let mut filter = Filter { most_of_a_page: Some(MOST_ROWS), ..Filter::default() };
        for word in key.split_whitespace() {
            match word {
                "live" => filter.live_at = Some(now),
                "revoked" => filter.is_revoked = true,
                _ => filter.words.push(word.to_owned()),
            }
        }

        let mut entries = Vec::new();
        let is_at_the_end = history.walk(&filter, |page| {
            entries.extend(page);
            cancel.check()?;
            Ok(self.is_thorough && entries.len() < MOST_ROWS as usize)
        })?;
        let is_cut_short = entries.len() >= MOST_ROWS as usize;

        // An index finds a holder at once, however old the entry is.
        entries.extend(history.with_holder_starting(key, MOST_ROWS)?);
        Ok(Found { entries, is_cut_short, is_unfinished: !is_at_the_end && !is_cut_short })
    }
}
