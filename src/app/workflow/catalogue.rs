//! The saved policies and the examples, with what the history says of each.

use super::ledger::{Ledger, count_credentials};
use crate::app::store::Store;
use crate::app::store::history::Entry;
use crate::app::store::library::{Listed, Place};
use crate::credential::unix_seconds;
use crate::policy::Policy;
use crate::policy::PolicyList;
use crate::text::safe;
use std::collections::{HashMap, HashSet};

/// Their buckets are offered.
const RECENT_MINTS: usize = 500;

#[derive(Default)]
pub(crate) struct Catalogue {
    /// The project's, the config folder's, and the examples.
    pub policies: Vec<Known>,
    /// `None` if the history cannot be read.
    pub live: Option<Live>,
    /// The newest first.
    pub minted_buckets: Vec<String>,
}

pub(crate) struct Known {
    pub listed: Listed,
    /// These two are Unix seconds.
    pub saved_at: Option<i64>,
    pub minted_at: Option<i64>,
    pub live: usize,
    /// As a table has them.
    pub rights: String,
    /// In lower case: the name, then the bucket, the paths and the operations, a line each.
    pub facts: String,
}

/// What is still out there.
#[derive(Default)]
pub(crate) struct Live {
    pub count: usize,
    /// The latest first.
    pub holders: Vec<String>,
}

impl Catalogue {
    pub fn read(store: &Store, now: i64) -> Self {
        let saved_at = |place: &Place| match place {
            Place::File(path) => path.metadata().and_then(|found| found.modified()).ok().map(unix_seconds),
            Place::Example { .. } | Place::StandardInput => None,
        };

        let policies = store.policies().into_iter().map(|listed| (saved_at(&listed.place), listed));
        Self::of(policies, Ledger::read(store).ok().as_ref(), now)
    }

    /// Each policy comes after the time at which it was saved.
    pub fn of(
        policies: impl Iterator<Item = (Option<i64>, Listed)>,
        ledger: Option<&Ledger>,
        now: i64,
    ) -> Self {
        let entries = ledger.map_or(&[][..], |ledger| &ledger.entries);
        let mut by_name: HashMap<&str, Vec<&Entry>> = HashMap::new();
        entries.iter().for_each(|entry| by_name.entry(&entry.name).or_default().push(entry));

        let known = |(saved_at, listed): (Option<i64>, Listed)| {
            let mints = by_name.get(safe(&listed.name).as_str());
            Known::of(listed, saved_at, mints.map_or(&[], Vec::as_slice), now)
        };

        Self {
            policies: policies.map(known).collect(),
            live: ledger.map(|ledger| Live::among(ledger, now)),
            minted_buckets: buckets_of(&entries[..entries.len().min(RECENT_MINTS)]),
        }
    }

    pub fn saved(&self) -> impl Iterator<Item = &Known> {
        self.policies.iter().filter(|known| matches!(known.listed.place, Place::File(_)))
    }
}

fn buckets_of(mints: &[Entry]) -> Vec<String> {
    let mut seen = HashSet::new();
    let distinct = mints.iter().map(Entry::policy_without_paths).filter(|text| seen.insert(*text));

    // They are only suggestions, so one that cannot be read is left out.
    distinct.flat_map(Policy::from_toml).map(|policy| policy.bucket.to_string()).collect()
}

impl Known {
    pub fn policies(&self) -> Option<&PolicyList> {
        self.listed.policies()
    }

    /// `mints` has the newest first.
    fn of(listed: Listed, saved_at: Option<i64>, mints: &[&Entry], now: i64) -> Self {
        let rights = listed.policies().map_or("broken".into(), PolicyList::rights_in_brief);

        let mut facts = vec![listed.name.as_str(), &rights];
        for policy in listed.policies().iter().flat_map(|policies| policies.iter()) {
            facts.push(policy.bucket.as_str());
            facts.extend(policy.paths.written());
            facts.extend(policy.operations.scope().map(|scope| scope.name()));
            facts.extend(policy.operations.action_set().names());
        }
        let facts = facts.join("\n").to_lowercase();

        let live = count_credentials(mints.iter().copied().filter(|entry| entry.is_live(now)));
        Self { saved_at, minted_at: mints.first().map(|entry| entry.time), live, rights, facts, listed }
    }
}

impl Live {
    fn among(ledger: &Ledger, now: i64) -> Self {
        let mut seen = HashSet::new();
        let holders =
            ledger.live(now).filter_map(|entry| entry.holder.as_ref()).filter(|&holder| seen.insert(holder));

        Self { holders: holders.cloned().collect(), count: count_credentials(ledger.live(now)) }
    }
}
