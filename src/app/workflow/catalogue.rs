//! The saved policies and the examples, with what the history says of each.

use crate::Result;
use crate::app::store::Store;
use crate::app::store::history::History;
use crate::app::store::library::{Listed, Place};
use crate::credential::unix_seconds;
use crate::policy::PolicyList;
use crate::text::safe;
use std::collections::HashSet;

/// The buckets and holders of this many mints are offered.
const RECENT_MINTS: u32 = 500;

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
    /// This and `minted_at` are Unix seconds.
    pub saved_at: Option<i64>,
    pub minted_at: Option<i64>,
    pub live: usize,
    /// In brief, such as `read write`.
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
        Self::of(policies, store.history_to_read().ok().as_ref(), now)
    }

    /// Each policy comes after the time at which it was saved.
    pub fn of(
        policies: impl Iterator<Item = (Option<i64>, Listed)>,
        history: Option<&History>,
        now: i64,
    ) -> Self {
        let mut catalogue = Self { policies: policies.map(Known::of).collect(), ..Self::default() };
        catalogue.live = history.and_then(|history| catalogue.add_mints(history, now).ok());
        catalogue
    }

    fn add_mints(&mut self, history: &History, now: i64) -> Result<Live> {
        let counts = history.live_counts(now)?;
        for known in &mut self.policies {
            let name = safe(&known.listed.name);
            (known.minted_at, known.live) =
                (history.last_minted(&name)?, counts.get(&name).copied().unwrap_or(0));
        }
        self.minted_buckets = distinct(history.recent_buckets(RECENT_MINTS)?);

        let mut live = history.live(now, RECENT_MINTS)?;
        live.sort_by_key(|entry| std::cmp::Reverse(entry.time));
        let holders = distinct(live.into_iter().filter_map(|entry| entry.holder).collect());
        Ok(Live { count: counts.into_values().fold(0, usize::saturating_add), holders })
    }

    pub fn saved(&self) -> impl Iterator<Item = &Known> {
        self.policies.iter().filter(|known| matches!(known.listed.place, Place::File(_)))
    }
}

fn distinct(mut names: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
}

impl Known {
    pub fn policies(&self) -> Option<&PolicyList> {
        self.listed.policies()
    }

    fn of((saved_at, listed): (Option<i64>, Listed)) -> Self {
        let rights = listed.policies().map_or("broken".into(), PolicyList::rights_in_brief);

        let mut facts = vec![listed.name.as_str(), &rights];
        for policy in listed.policies().iter().flat_map(|policies| policies.iter()) {
            facts.push(policy.bucket.as_str());
            facts.extend(policy.paths.written());
            facts.extend(policy.operations.scope().map(|scope| scope.name()));
            facts.extend(policy.operations.action_set().names());
        }
        let facts = facts.join("\n").to_lowercase();

        Self { saved_at, minted_at: None, live: 0, rights, facts, listed }
    }
}
