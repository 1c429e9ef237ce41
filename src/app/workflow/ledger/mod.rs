//! Who holds what: the history, with what has been revoked since.

mod rows;

use crate::app::formats::notation::abbreviate;
use crate::app::store::Store;
use crate::app::store::history::{Entry, Records, Revocation};
use crate::app::store::register::{Register, Role};
use crate::credential::{Parent, Token};
use crate::policy::Vars;
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

pub(crate) struct Ledger {
    /// Newest first.
    pub entries: Vec<Entry>,
    /// What is missing from them.
    pub remarks: Vec<Finding>,
    /// Without it, a revoked credential passes for a live one, and never the other way round.
    pub register: Result<Register>,
}

#[derive(Debug, Default)]
pub(crate) struct Filter {
    /// A part of the holder, in any letter case.
    pub holder: Option<String>,
    /// The start of an access key ID, or a profile's name.
    pub parent: Option<String>,
    pub since: Option<i64>,
    pub live_at: Option<i64>,
}

/// The entry that a token belongs to.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub entry: Entry,
    /// Those of its row, for a bulk run.
    pub values: Vars,
}

impl Ledger {
    pub fn read(store: &Store) -> Result<Self> {
        Ok(Self::of(store.history().read()?, store.register()))
    }

    pub fn of(Records { mut entries, unreadable }: Records, register: Result<Register>) -> Self {
        let mut remarks = Vec::new();
        if unreadable > 0 {
            let lines = text::count(unreadable, "line");
            remarks
                .push(Finding::warning(format!("not shown: {lines}, damaged or written by a newer r2mint")));
        }

        match &register {
            Ok(register) => {
                add_unrecorded(&mut entries, register);
                mark_revoked(&mut entries, register);
            }
            Err(error) => {
                remarks.push(Finding::warning(format!("what was revoked is not known: {}", error.first())))
            }
        }
        Self { entries, remarks, register }
    }

    pub fn live(&self, now: i64) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.is_live(now))
    }

    /// Newest first. The same policy, minted twice in one second, gives the same credential.
    pub fn trace(&self, token: &Token) -> Vec<Trace> {
        let fingerprint = token.fingerprint();
        let is_named = |entry: &Entry| entry.fingerprint == fingerprint;

        let traces = self.entries.iter().filter_map(|entry| {
            let values = rows::values_of(token, entry).or_else(|| is_named(entry).then(Vars::new))?;
            Some(Trace { entry: entry.clone(), values })
        });
        let mut traces: Vec<Trace> = traces.collect();

        // A fingerprint is proof, and a row only fits.
        traces.sort_by_key(|trace| !is_named(&trace.entry));
        traces
    }

    /// The entry to repeat. `has_holder` says that the new mint names its own.
    pub fn to_mint_again(&self, fingerprint: &str, has_holder: bool) -> Result<&Entry> {
        let is_it =
            |entry: &&Entry| entry.fingerprint.eq_ignore_ascii_case(fingerprint) && !entry.policy.is_empty();
        let mut found = self.entries.iter().filter(is_it);

        let newest = found.next().ok_or_else(|| {
            Error::new(
                format!("the history has no policy for the fingerprint {}", quoted(fingerprint)),
                "r2mint history lists them",
            )
        })?;
        if !has_holder && found.any(|other| other.holder != newest.holder) {
            return Err(Error::new("that credential went to several holders", "say whom the new one is for"));
        }
        Ok(newest)
    }
}

/// A revocable credential is in the register even while the history is off.
fn add_unrecorded(entries: &mut Vec<Entry>, register: &Register) {
    let recorded: HashSet<&str> =
        entries.iter().filter(|entry| entry.revocable).map(|entry| &*entry.parent_key_id).collect();
    let unrecorded = register.made.iter().filter_map(|token| match &token.role {
        Role::Credential(entry) if !recorded.contains(&*entry.parent_key_id) => Some(Entry::clone(entry)),
        Role::Credential(_) | Role::Unused | Role::Successor(_) | Role::Lasting => None,
    });

    let unrecorded: Vec<Entry> = unrecorded.collect();
    if !unrecorded.is_empty() {
        entries.extend(unrecorded);
        entries.sort_by_key(|entry| Reverse(entry.time));
    }
}

pub(super) fn mark_revoked(entries: &mut [Entry], register: &Register) {
    let mut by_parent: HashMap<&str, Vec<&Revocation>> = HashMap::new();
    for revocation in &register.revoked {
        by_parent.entry(&revocation.parent_key_id).or_default().push(revocation);
    }

    for entry in entries {
        let of_its_parent = by_parent.get(&*entry.parent_key_id).into_iter().flatten();
        let in_time =
            of_its_parent.filter(|revocation| revocation.ends(entry) && revocation.time < entry.expires);

        // A deletion says more than a mark.
        entry.revoked = in_time.min_by_key(|revocation| revocation.is_marked).map(|&found| found.clone());
    }
}

/// The credentials that the entries stand for. Two mints in one second may have given the same.
pub(crate) fn count_credentials<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> usize {
    let mut seen = HashSet::new();
    let distinct = entries
        .into_iter()
        .filter(|entry| entry.count > 1 || entry.folded || seen.insert(&entry.fingerprint));

    distinct
        .fold(0, |sum: usize, entry| sum.saturating_add(usize::try_from(entry.count).unwrap_or(usize::MAX)))
}

/// In another account, a bucket of the same name is another bucket.
pub(crate) fn check_same_account(entry: &Entry, parent: &Parent) -> Result<()> {
    let Some(account_id) = entry.account_id.as_deref().filter(|&id| id != parent.account_id()) else {
        return Ok(());
    };

    let profile =
        entry.profile.as_ref().map(|name| format!(", such as the profile {name}")).unwrap_or_default();
    Err(Error::new(
        format!("that credential was for another account, {}", abbreviate(account_id)),
        format!("choose a parent of that account{profile}"),
    ))
}

impl Filter {
    pub fn admits(&self, entry: &Entry) -> bool {
        let holds = |part: &String| {
            entry.holder.as_ref().is_some_and(|holder| holder.to_lowercase().contains(&part.to_lowercase()))
        };
        let signed = |parent: &String| {
            entry.profile.as_ref() == Some(parent)
                || entry.parent_key_id.starts_with(&parent.to_ascii_lowercase())
        };

        self.holder.as_ref().is_none_or(holds)
            && self.parent.as_ref().is_none_or(signed)
            && self.since.is_none_or(|since| entry.time >= since)
            && self.live_at.is_none_or(|now| entry.is_live(now))
    }
}
