//! A learnt policy beside the one that its file holds already.

use super::ceiling::Ceiling;
use super::learnt::Learnt;
use crate::policy::compare::gains;
use crate::policy::{Change, Operations, PathKind, Paths, Policy, Template, Vars};
use crate::text::words::join_some;
use crate::{Error, Result};

const MOST_CHANGES_NAMED: usize = 6;

/// Each action reaches every path, so with a policy beyond the ceiling the two would grant what neither does.
pub(crate) fn check_joinable(old: &Policy, ceiling: &Ceiling) -> Result<()> {
    old.check()?;

    let but_for_its_lifetime = old.clone().with_ttl(ceiling.policy.ttl);
    if ceiling.holds(&but_for_its_lifetime)? {
        return Ok(());
    }

    let beyond = in_words(&gains(&ceiling.policy, &but_for_its_lifetime));
    Err(Error::new(
        format!("it grants what the ceiling does not, so a run cannot be added to it: {beyond}"),
        "learn under a ceiling that covers it, or into another file",
    ))
}

/// The old policy, with what the run needed beyond it.
pub(crate) fn joined(old: &Policy, learnt: &Learnt, ceiling: &Ceiling) -> Result<Policy> {
    check_joinable(old, ceiling)?;

    let operations = with_actions(Some(old.operations), learnt.policy.operations)?;
    let paths = with_paths(Some(&old.paths), &learnt.policy.paths, &learnt.values)?;
    let policy = Policy { operations, paths, ..old.clone() }.accepting_its_paths();

    policy.refuse_oversize_token()?;
    Ok(policy)
}

/// A scope stays for as long as it covers them.
pub(crate) fn with_actions(old: Option<Operations>, more: Operations) -> Result<Operations> {
    match old {
        Some(old) if old.action_set().has_all(more.action_set()) => Ok(old),
        Some(old) => Operations::from_actions(old.actions().chain(more.actions())),
        None => Ok(more),
    }
}

/// A path that the old ones cover with these values is not added, and an old one that a new one covers goes.
pub(crate) fn with_paths(old: Option<&Paths>, more: &Paths, values: &Vars) -> Result<Paths> {
    let Some(old) = old.filter(|_| !more.is_whole_bucket()) else { return Ok(more.clone()) };
    if old.is_whole_bucket() {
        return Ok(old.clone());
    }

    let filled = |(kind, path): (PathKind, &Template)| (kind, path.partly_filled(values));
    let old_filled: Vec<_> = old.iter().map(filled).collect();
    let is_new = |path: &(PathKind, &Template)| {
        let (kind, path) = filled(*path);
        !old_filled.iter().any(|(old_kind, old)| covers((*old_kind, old), (kind, &path)))
    };
    let added: Vec<_> = more.iter().filter(is_new).collect();

    let is_needed = |(kind, path): &(PathKind, &Template)| {
        !added.iter().any(|(new_kind, new)| covers((*new_kind, new.as_str()), (*kind, path.as_str())))
    };
    let all: Vec<_> = old.iter().filter(is_needed).chain(added.iter().copied()).collect();
    let of_kind =
        |wanted| all.iter().filter(|(kind, _)| *kind == wanted).map(|&(_, path)| path.clone()).collect();

    Paths::listed(of_kind(PathKind::Prefix), of_kind(PathKind::Object))
}

/// Of two paths as they are written.
fn covers((kind, path): (PathKind, &str), (other_kind, other): (PathKind, &str)) -> bool {
    match kind {
        // A last `$` may be the start of the other's variable.
        PathKind::Prefix => {
            other.strip_prefix(path).is_some_and(|rest| rest.is_empty() || !path.ends_with('$'))
        }
        PathKind::Object => other_kind == PathKind::Object && other == path,
    }
}

pub(crate) fn in_words(changes: &[Change]) -> String {
    join_some(&changes.iter().map(ToString::to_string).collect::<Vec<_>>(), MOST_CHANGES_NAMED, "and")
}
