//! Every action of a policy reaches all of its paths, so a job that reads here and writes there gets more than it used.

use super::ceiling::Ceiling;
use super::learnt::Learnt;
use super::record::{Record, changes};
use super::spelling::Spelling;
use super::used_path::{PathReason, Use, UsedPath};
use crate::policy::{Action, ActionSet, PathKind, Policy};
use crate::text::words::join_some;
use crate::text::{count, join, quoted};
use crate::{Finding, Result};

const MOST_PATHS_NAMED: usize = 3;

pub(super) struct Overreach {
    pub warning: Finding,
    /// One that only reads, and one that changes. Together they serve the job.
    pub split: [Policy; 2],
}

/// `None` unless the policy can change keys where the job changed none, or only single ones.
pub(super) fn find(
    learnt: &Learnt,
    record: &Record,
    ceiling: &Ceiling,
    spelling: Spelling,
) -> Result<Option<Overreach>> {
    let actions = learnt.policy.operations.action_set();
    let changing: ActionSet = actions.iter().filter(|&action| changes(action)).collect();
    if changing.is_empty() || changing == actions {
        return Ok(None);
    }

    let (read, changed) = (record.read.smallest(&ceiling.grant), record.changed.smallest(&ceiling.grant));

    let paths = learnt.paths.iter().map(|path| &path.used);
    let exposed: Vec<&UsedPath> = paths.filter(|path| is_exposed(path, &changed)).collect();
    if exposed.is_empty() || read.is_empty() || changed.is_empty() {
        return Ok(None);
    }

    let warning = warning(&exposed, &changed, changing);
    let part = |actions, paths| Learnt::of(actions, paths, ceiling, spelling).map(|part| part.policy);

    Ok(Some(Overreach { warning, split: [part(actions.without(changing), read)?, part(changing, changed)?] }))
}

fn is_exposed(path: &UsedPath, changed: &[UsedPath]) -> bool {
    let mut inside = changed.iter().filter(|other| other.text.starts_with(&path.text));

    match path.reason {
        // As rclone looks for its folder as an object. Nothing is there to be harmed.
        PathReason::Key(Use::Missing) => false,
        PathReason::Key(_) => !inside.any(|other| other.text == path.text),
        PathReason::AboveDates => inside.next().is_none(),
        // A folder in which a whole folder changed is being kept up as one, as by a sync.
        _ => inside.all(|other| other.kind() == PathKind::Object),
    }
}

fn warning(exposed: &[&UsedPath], changed: &[UsedPath], changing: ActionSet) -> Finding {
    let name = |path: &&UsedPath| {
        if path.text.is_empty() { "the whole bucket".to_owned() } else { quoted(&path.text) }
    };
    let names = join_some(&exposed.iter().map(name).collect::<Vec<_>>(), MOST_PATHS_NAMED, "and");

    let was = if exposed.len() == 1 { "was" } else { "were" };
    let used = if exposed.iter().all(|path| path.reason == PathReason::Listed) { "listed" } else { "read" };
    let is_inside = |key: &&UsedPath| {
        exposed.iter().any(|path| path.kind() == PathKind::Prefix && key.text.starts_with(&path.text))
    };
    let except = match changed.iter().filter(is_inside).count() {
        0 => String::new(),
        keys => format!(", apart from {}", count(keys, "key")),
    };

    let deleting = ActionSet::of(&[Action::DeleteObject, Action::DeleteObjects]);
    let harms = [(changing.without(deleting), "overwritten"), (changing.intersection(deleting), "deleted")];
    let harms: Vec<&str> =
        harms.into_iter().filter(|(actions, _)| !actions.is_empty()).map(|(_, harm)| harm).collect();

    Finding::warning(format!("{names} {was} only {used}{except}, but every key there can be {} too", join(&harms, "and")))
        .fix("to prevent that, split it into a policy that reads and one that writes, for r2mint exec --gateway --with")
}
