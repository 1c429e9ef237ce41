//! What one policy grants beside another, however each is spelt.

mod change;
mod coverage;
mod example;
pub(crate) mod lists;
#[cfg(test)]
mod tests;

pub use change::Change;
pub use example::Example;
pub(crate) use lists::of_lists;

use super::lint::{self, Kind};
use super::{PathKind, Policy, Scope, WRITING};
use coverage::Coverage;
use std::fmt;

/// How a new policy stands to an old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// Both grant the same.
    Same,
    /// The new one grants nothing that the old one does not, and leaves something out.
    Narrower,
    /// The new one grants all that the old one does, and more.
    Wider,
    /// Each grants something that the other does not, or containment cannot be proved.
    Different,
}

impl Relation {
    /// `same`, `narrower`, `wider` or `different`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Narrower => "narrower",
            Self::Wider => "wider",
            Self::Different => "different",
        }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The answer of [`compare`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    relation: Relation,
    gained: Vec<Change>,
    lost: Vec<Change>,
    example: Option<Example>,
}

impl Comparison {
    /// The answer in one word.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether the new policy is proved to grant nothing that the old one does not.
    pub fn is_within(&self) -> bool {
        matches!(self.relation, Relation::Same | Relation::Narrower)
    }

    /// What the new policy grants beyond the old one.
    pub fn gained(&self) -> &[Change] {
        &self.gained
    }

    /// What the old policy grants beyond the new one.
    pub fn lost(&self) -> &[Change] {
        &self.lost
    }

    /// A request that shows a gain. [`Relation::Wider`] always has one, unless the gain is a longer
    /// lifetime, overwriting, the bucket's settings, an account or an accepted error.
    pub fn example(&self) -> Option<&Example> {
        self.example.as_ref()
    }
}

/// Compares what two policies grant: account, bucket, jurisdiction, operations, paths and lifetime.
///
/// A scope equals its actions, and a path that another covers adds nothing. A variable stands for any value
/// that it may take, and one name has the same value in both policies.
///
/// ```
/// use r2mint::policy::{Change, Policy, Relation, compare};
///
/// let reading = |prefix: &str| {
///     Policy::from_toml(&format!("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['{prefix}']"))
/// };
/// assert!(compare(&reading("a/")?, &reading("a/${user}/")?).is_within());
/// assert_eq!(compare(&reading("a/")?, &reading("${team}/")?).relation(), Relation::Different);
///
/// let comparison = compare(&reading("a/")?, &reading("a")?);
/// assert_eq!(comparison.relation(), Relation::Wider);
/// assert_eq!(comparison.gained(), [Change::Prefix("a".into())]);
/// assert_eq!(comparison.example().unwrap().to_string(), r#"GetObject on "aexample""#);
/// # Ok::<(), r2mint::Error>(())
/// ```
pub fn compare(old: &Policy, new: &Policy) -> Comparison {
    let gained = gains(old, new);
    let lost = gains(new, old);
    let example = example::find(old, new, &gained);

    let needs_no_request = |change: &Change| {
        use Change::{Accept, Account, ChangeSettings, Lifetime, Overwrite, ViewSettings};
        matches!(change, Lifetime(_) | ViewSettings | ChangeSettings | Account(_) | Accept(_) | Overwrite)
    };
    let is_gain_shown = example.is_some() || gained.iter().any(needs_no_request);
    Comparison::of(gained, lost, example, is_gain_shown)
}

impl Comparison {
    fn of(gained: Vec<Change>, lost: Vec<Change>, example: Option<Example>, is_gain_shown: bool) -> Self {
        let relation = match (gained.is_empty(), lost.is_empty()) {
            (true, true) => Relation::Same,
            (true, false) => Relation::Narrower,
            (false, true) if is_gain_shown => Relation::Wider,
            (false, _) => Relation::Different,
        };
        Self { relation, gained, lost, example }
    }
}

/// What `policy` grants that `limit` cannot be shown to.
pub(crate) fn gains(limit: &Policy, policy: &Policy) -> Vec<Change> {
    let mut changes = Vec::new();
    if limit.account.is_some() && policy.account != limit.account {
        changes.push(Change::Account(policy.account.clone()));
    }
    if policy.bucket != limit.bucket {
        changes.push(Change::Bucket(policy.bucket.clone()));
    }
    if policy.jurisdiction != limit.jurisdiction {
        changes.push(Change::Jurisdiction(policy.jurisdiction));
    }

    let kept = |policy: &Policy| policy.operations.kept(policy.may_overwrite);
    changes.extend(kept(policy).without(kept(limit)).iter().map(Change::Action));
    if policy.may_overwrite && !limit.may_overwrite && kept(policy).has_any(WRITING) {
        changes.push(Change::Overwrite);
    }
    changes.extend(settings(policy).iter().filter(|right| !settings(limit).contains(right)).cloned());
    changes.extend(paths_beyond(limit, policy));

    if policy.ttl > limit.ttl {
        changes.push(Change::Lifetime(policy.ttl));
    }

    let stops_the_limit = |&kind: &Kind| {
        let stops_values = lint::values::is_about_values(kind) && !policy.variables().is_empty();
        !limit.accepted.contains(kind) && (stops_values || lint::errors(limit).any(|lint| lint.kind == kind))
    };
    changes.extend(policy.accepted.iter().filter(stops_the_limit).map(|kind| Change::Accept(kind.name())));
    changes
}

fn settings(policy: &Policy) -> &'static [Change] {
    match policy.operations.scope() {
        Some(Scope::AdminReadOnly) => &[Change::ViewSettings],
        Some(Scope::AdminReadWrite) => &[Change::ViewSettings, Change::ChangeSettings],
        Some(Scope::ObjectReadOnly | Scope::ObjectReadWrite) | None => &[],
    }
}

fn paths_beyond(limit: &Policy, policy: &Policy) -> Vec<Change> {
    if limit.paths.is_whole_bucket() {
        return Vec::new();
    }
    if policy.paths.is_whole_bucket() {
        return vec![Change::WholeBucket];
    }

    // An edit leaves most paths as they were.
    let shared_start =
        policy.paths.iter().zip(limit.paths.iter()).take_while(|(own, allowed)| own == allowed).count();

    let (allowed, own) = (Coverage::of(&limit.paths), Coverage::of(&policy.paths));
    let mut listed = std::collections::HashSet::new();
    let mut changes = Vec::new();
    for (kind, path) in policy.paths.iter().skip(shared_start) {
        if allowed.covers(kind, path) || own.has_wider(kind, path) || !listed.insert(path.as_str()) {
            continue;
        }
        changes.push(match kind {
            PathKind::Prefix => Change::Prefix(path.as_str().to_owned()),
            PathKind::Object => Change::Object(path.as_str().to_owned()),
        });
    }
    changes
}
