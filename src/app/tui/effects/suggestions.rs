//! What the builder offers from saved policies and the history. What cannot be read is left out.

use crate::app::os;
use crate::app::store::Store;
use crate::app::store::history::Entry;
use crate::app::store::library::Place;
use crate::app::tui::task::{Live, Recent};
use crate::app::workflow::ledger::{Ledger, count_credentials};
use crate::credential::unix_seconds;
use std::cmp::Reverse;
use std::collections::HashSet;

const RECENT_MINTS: usize = 500;

fn recent_mints(store: &Store) -> Vec<Entry> {
    let mut entries = store.history().read().unwrap_or_default().entries;
    entries.truncate(RECENT_MINTS);
    entries
}

/// The buckets of saved policies and of recent mints, each with where it was seen.
pub(super) fn known_buckets(store: &Store) -> Vec<(String, &'static str)> {
    let saved = store.policies().into_iter().filter(|listed| matches!(listed.place, Place::File(_)));
    let saved = saved.filter_map(|listed| Some((listed.loaded.ok()?.file.policy, "saved policy")));

    let minted =
        recent_mints(store).into_iter().filter_map(|entry| Some((entry.to_policy().ok()?, "history")));
    saved.chain(minted).map(|(policy, seen)| (policy.bucket.to_string(), seen)).collect()
}

pub(super) fn recent_and_live(store: &Store) -> (Vec<Recent>, Live) {
    let mints = Ledger::read(store).map(|ledger| ledger.entries).unwrap_or_default();
    (recent_policies(store, &mints[..mints.len().min(RECENT_MINTS)]), live_among(&mints, os::now()))
}

fn live_among(mints: &[Entry], now: i64) -> Live {
    let live = mints.iter().filter(|entry| entry.is_live(now));

    let mut seen = HashSet::new();
    let holders =
        live.clone().filter_map(|entry| entry.holder.as_ref()).filter(|&holder| seen.insert(holder));
    Live { holders: holders.cloned().collect(), count: count_credentials(live) }
}

fn recent_policies(store: &Store, mints: &[Entry]) -> Vec<Recent> {
    let mut recent = Vec::new();
    for listed in store.policies() {
        let Place::File(path) = &listed.place else { continue };
        let saved = path.metadata().and_then(|found| found.modified()).map_or(0, unix_seconds);

        // A name leads to one file only, so a shadowed one was not what was minted.
        let last_mint = mints.iter().find(|entry| entry.name == listed.name && !listed.is_shadowed);
        let minted = last_mint.map(|entry| entry.time).filter(|&time| time >= saved);
        recent.push(Recent { listed, last_used: minted.unwrap_or(saved), was_minted: minted.is_some() });
    }

    recent.sort_by_key(|one| Reverse(one.last_used));
    recent
}
