//! Which mint, and which saved policy, a token came from.

use crate::Finding;
use crate::app::explain::matching::{self, Fit};
use crate::app::formats::notation::to_the_minute;
use crate::app::store::Store;
use crate::app::store::history::Entry;
use crate::app::store::library::{Loaded, Place};
use crate::app::workflow::ledger::{Trace, trace};
use crate::credential::Token;
use crate::policy::{Grant, Policy, Template, Vars};
use std::path::PathBuf;

const MOST_OTHERS_NAMED: usize = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub mint: Option<Entry>,
    /// The values of its row, if the mint was a bulk run.
    pub row: Vars,
    pub saved: Option<Saved>,
}

#[derive(Clone, Debug)]
pub(crate) struct Saved {
    pub loaded: Loaded,
    /// The one of its file that the token is like.
    policy: Policy,
    /// The values of its variables, as far as the token's paths show them.
    pub values: Vars,
    /// With those, it grants what the token does.
    pub grants_the_same: bool,
}

impl Origin {
    /// `remarks` gets what could not be looked at.
    pub fn of(store: &Store, token: &Token, grant: &Grant, remarks: &mut Vec<Finding>) -> Self {
        let traces =
            store.history_to_read().and_then(|history| trace(&history, token)).unwrap_or_else(|error| {
                remarks.push(Finding::warning(format!(
                    "the mint was not looked for: {}",
                    error.first().headline()
                )));
                Vec::new()
            });
        remarks.extend(remarks_on(&traces));

        let (mint, row) = traces.into_iter().next().map(|trace| (trace.entry, trace.values)).unzip();

        // One that cannot be read is none that could be opened and fixed.
        let listed = store.policies().into_iter().filter_map(|listed| listed.loaded.ok());
        let beside = mint
            .as_ref()
            .map(|mint| PathBuf::from(format!("{}.toml", mint.name)))
            .filter(|path| path.is_file());
        let candidates = listed.chain(beside.and_then(|path| Place::File(path).load().ok()));

        let in_its_bucket = |loaded: Loaded| {
            let fitting = loaded.file.policies.iter().filter(|policy| policy.bucket == grant.bucket);
            Vec::from_iter(fitting.map(|policy| Saved::held_against(&loaded, policy, grant)))
        };
        let all = candidates.flat_map(in_its_bucket);
        let saved = match &mint {
            Some(mint) => all
                .filter(|saved| saved.loaded.place.full_name() == mint.name)
                .min_by_key(|saved| !saved.grants_the_same),
            None => {
                all.filter(|saved| saved.grants_the_same).min_by_key(|saved| saved.policy.ttl != grant.ttl)
            }
        };

        Self { mint, row: row.unwrap_or_default(), saved }
    }

    /// `drop-box`, or `a row of user-folder x300 (user=42)`.
    pub fn title(&self) -> Option<String> {
        let title = self.mint.as_ref()?.title();
        let values: Vec<String> = self.row.iter().map(|(name, value)| format!("{name}={value}")).collect();

        Some(if values.is_empty() { title } else { format!("a row of {title} ({})", values.join(", ")) })
    }
}

fn remarks_on(traces: &[Trace]) -> Vec<Finding> {
    let Some((first, others)) = traces.split_first() else { return Vec::new() };

    let revoked = first.entry.revoked.iter().map(|revocation| {
        let how = if revocation.is_marked { "marked as revoked" } else { "revoked" };
        let time = to_the_minute(revocation.time);
        Finding::error(format!("its parent was {how} at {time} UTC; R2 then answers 401 Unauthorized"))
            .fix("mint it again")
    });
    let also = others.iter().take(MOST_OTHERS_NAMED).map(|Trace { entry, .. }| {
        Finding::note(format!("it also fits the entry {}: {}", entry.title(), entry.handover()))
    });

    revoked.chain(also).collect()
}

impl Saved {
    fn held_against(loaded: &Loaded, policy: &Policy, grant: &Grant) -> Self {
        let values = values_in(policy, grant);
        let filled = policy.fill_with(|name| values.get(name));
        let rights = |grant: &Grant| (grant.operations, grant.prefixes.clone(), grant.objects.clone());

        Self {
            grants_the_same: filled.is_ok_and(|filled| rights(&filled) == rights(grant)),
            loaded: loaded.clone(),
            policy: policy.clone(),
            values,
        }
    }

    /// `None` if a value is not known.
    pub fn grant(&self) -> Option<Grant> {
        self.policy.fill_with(|name| self.values.get(name)).ok()
    }
}

/// The paths are matched together, since they may share a variable. If the policy has changed, each is tried alone.
fn values_in(policy: &Policy, grant: &Grant) -> Vars {
    let of_one = |template: &Template| {
        let pieces: Vec<_> = template.pieces().collect();
        let paths = || grant.prefixes().chain(grant.objects());
        let spelt = |fit| paths().find_map(|path| matching::values_that_spell(&pieces, path, fit).ok()?);
        Vars::from_iter(spelt(Fit::Equal).or_else(|| spelt(Fit::StartsIt)).unwrap_or_default())
    };
    matching::values_that_fill(policy, grant).unwrap_or_else(|| {
        let mut values = Vars::new();
        for (_, template) in policy.paths.iter() {
            if template.variables().any(|name| values.get(name).is_none()) {
                values.0.append(&mut of_one(template).0);
            }
        }
        values
    })
}
