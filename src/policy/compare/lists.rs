//! Several policies beside several. Each action on each path must be within one policy of the other list.

use super::{Change, Comparison, compare, gains, settings};
use crate::policy::{Action, ActionSet, PathKind, Policy, WRITING};
use std::collections::HashSet;

pub(crate) fn of_lists(old: &[Policy], new: &[Policy]) -> Comparison {
    if let ([old], [new]) = (old, new) {
        return compare(old, new);
    }
    // With a variable, a path that is not proved to be covered may still be.
    let is_gain_shown = old.iter().chain(new).all(|policy| policy.variables().is_empty());
    Comparison::of(gains_of_lists(old, new), gains_of_lists(new, old), None, is_gain_shown)
}

/// What `policies` grant that `limits` cannot be shown to.
pub(crate) fn gains_of_lists(limits: &[Policy], policies: &[Policy]) -> Vec<Change> {
    if let ([limit], [policy]) = (limits, policies) {
        return gains(limit, policy);
    }

    let mut changes = Vec::new();
    for change in
        policies.iter().filter(|policy| !limits.contains(policy)).flat_map(|policy| beyond(limits, policy))
    {
        if !changes.contains(&change) {
            changes.push(change);
        }
    }
    changes
}

/// What one limit lacks of a policy in its bucket.
#[derive(Default)]
struct Lack {
    actions: ActionSet,
    /// They are written as the changes write them.
    paths: HashSet<String>,
    settings: Vec<Change>,
    /// A longer life, another account and the like.
    terms: Vec<Change>,
}

impl Lack {
    fn of(limit: &Policy, policy: &Policy) -> Self {
        let mut lack = Self::default();
        for change in gains(limit, policy) {
            match change {
                Change::Action(action) => lack.actions = lack.actions.union(ActionSet::of(&[action])),
                Change::Prefix(path) | Change::Object(path) => drop(lack.paths.insert(path)),
                Change::WholeBucket => drop(lack.paths.insert(String::new())),
                Change::ViewSettings | Change::ChangeSettings => lack.settings.push(change),
                _ => lack.terms.push(change),
            }
        }
        lack
    }

    fn covers(&self, action: Action, path: &str) -> bool {
        let has_path = if ActionSet::of(&[action]).copies() {
            self.paths.is_empty()
        } else {
            !self.paths.contains(path)
        };
        has_path && !self.actions.contains(action)
    }

    /// Those that bear on the action, or with none on the bucket's settings.
    fn terms_of(&self, action: Option<Action>) -> Vec<Change> {
        let writes = action.is_some_and(|action| WRITING.contains(&action));
        self.terms.iter().filter(|term| writes || **term != Change::Overwrite).cloned().collect()
    }
}

fn beyond(limits: &[Policy], policy: &Policy) -> Vec<Change> {
    let is_of_its_bucket =
        |limit: &&Policy| (&limit.bucket, limit.jurisdiction) == (&policy.bucket, policy.jurisdiction);
    let lacks: Vec<Lack> =
        limits.iter().filter(is_of_its_bucket).map(|limit| Lack::of(limit, policy)).collect();
    let (mut access, mut others) = (Vec::<(Vec<Action>, Vec<Change>)>::new(), Vec::new());

    // Of the limits that cover a right, the one that asks the least in return counts.
    let mut is_covered = |action: Option<Action>, covers: &dyn Fn(&Lack) -> bool| {
        let terms =
            lacks.iter().filter(|lack| covers(lack)).map(|lack| lack.terms_of(action)).min_by_key(Vec::len);
        let new_terms: Vec<Change> =
            terms.iter().flatten().filter(|term| !others.contains(*term)).cloned().collect();
        others.extend(new_terms);
        terms.is_some()
    };

    for action in policy.operations.kept(policy.may_overwrite).iter() {
        let open =
            places(policy).filter(|(path, _)| !is_covered(Some(action), &|lack| lack.covers(action, path)));
        let paths: Vec<Change> = open.map(|(path, kind)| change_of(kind, path)).collect();
        match access.iter_mut().find(|(_, same)| *same == paths) {
            Some((actions, _)) => actions.push(action),
            None if paths.is_empty() => {}
            None => access.push((vec![action], paths)),
        }
    }
    let is_new = |right: &&Change| !is_covered(None, &|lack| !lack.settings.contains(right));
    let rights: Vec<Change> = settings(policy).iter().filter(is_new).cloned().collect();

    let access = access.into_iter().map(|(actions, paths)| Change::Access {
        bucket: policy.bucket.clone(),
        actions,
        paths,
    });
    access.chain(rights).chain(others).collect()
}

/// The whole bucket is the empty prefix.
fn places(policy: &Policy) -> impl Iterator<Item = (&str, PathKind)> {
    let listed = policy.paths.iter().map(|(kind, path)| (path.as_str(), kind));
    listed.chain(policy.paths.is_whole_bucket().then_some(("", PathKind::Prefix)))
}

fn change_of(kind: PathKind, path: &str) -> Change {
    match kind {
        PathKind::Prefix if path.is_empty() => Change::WholeBucket,
        PathKind::Prefix => Change::Prefix(path.into()),
        PathKind::Object => Change::Object(path.into()),
    }
}
