//! What one policy grants beyond another, in words.

use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::policy::compare::gains;
use crate::policy::compare::lists::gains_of_lists;
use crate::policy::{ActionSet, Change, Comparison, Example, PathKind, Policy, Relation, spell_out};
use crate::text::words::join_some;
use crate::text::{self, join, printable};

/// Each action reaches every path, so a line names both. With no limit, all that is granted counts.
///
/// Of the paths that both have, only `most_shared` are named. Every other is.
pub(crate) fn beyond(limits: &[Policy], policies: &[Policy], most_shared: usize) -> Vec<String> {
    match (limits, policies) {
        ([limit], [policy]) => beyond_one(limit, policy, most_shared),
        ([], [policy]) => vec![format!("{} on {}", operations(policy), join(&places(policy), "and"))],
        _ => gains_of_lists(limits, policies).iter().map(in_words).collect(),
    }
}

pub(crate) fn in_words(change: &Change) -> String {
    match change {
        Change::Access { bucket, actions, paths } => {
            let paths: Vec<String> = paths.iter().map(in_words).collect();
            format!("{} on {} in {bucket}", names(ActionSet::of(actions)), join(&paths, "and"))
        }
        Change::Prefix(path) => place(PathKind::Prefix, path),
        Change::Object(path) => place(PathKind::Object, path),
        Change::WholeBucket => place(PathKind::Prefix, ""),
        other => other.to_string(),
    }
}

fn beyond_one(limit: &Policy, policy: &Policy, most_shared: usize) -> Vec<String> {
    let (mut lines, mut actions, mut new_places) = (Vec::new(), ActionSet::default(), Vec::new());
    let mut shared = places(policy);

    for change in gains(limit, policy) {
        let (kind, path) = match &change {
            Change::Action(action) => {
                actions = actions.union(ActionSet::of(&[*action]));
                continue;
            }
            Change::Prefix(path) => (PathKind::Prefix, path.as_str()),
            Change::Object(path) => (PathKind::Object, path.as_str()),
            Change::WholeBucket => (PathKind::Prefix, ""),
            Change::Lifetime(_) => {
                lines.push(format!("{change}, against {}", spell_out(limit.ttl.seconds())));
                continue;
            }
            _ => {
                lines.push(change.to_string());
                continue;
            }
        };

        let (own, inside) = (place(kind, path), places_inside(limit, kind, path));
        shared.retain(|other| *other != own);
        new_places.push(if inside.is_empty() { own } else { rest_of(path) });
        shared.extend(inside);
    }

    if !new_places.is_empty() {
        lines.push(format!("{} on {}", operations(policy), join(&new_places, "and")));
    }
    if !actions.is_empty() && !shared.is_empty() {
        let also = if new_places.is_empty() { "" } else { ", also" };
        lines.push(format!("{}{also} on {}", names(actions), join_some(&shared, most_shared, "and")));
    }

    lines
}

fn operations(policy: &Policy) -> String {
    match policy.operations.scope() {
        Some(scope) => format!("all of {scope}"),
        None => names(policy.operations.action_set()),
    }
}

fn names(actions: ActionSet) -> String {
    let multipart = ActionSet::of(&MULTIPART_UPLOAD);
    if !actions.has_all(multipart) {
        return join(&actions.names(), "and");
    }

    join(&[actions.without(multipart).names(), vec!["the multipart set"]].concat(), "and")
}

fn places(policy: &Policy) -> Vec<String> {
    if policy.paths.is_whole_bucket() {
        return vec![place(PathKind::Prefix, "")];
    }

    policy.paths.iter().map(|(kind, path)| place(kind, path.as_str())).collect()
}

fn places_inside(policy: &Policy, kind: PathKind, outer: &str) -> Vec<String> {
    let inside =
        policy.paths.iter().filter(|(_, path)| kind == PathKind::Prefix && path.as_str().starts_with(outer));

    inside.map(|(kind, path)| place(kind, path.as_str())).collect()
}

/// `public/…` for a prefix.
pub(crate) fn place(kind: PathKind, path: &str) -> String {
    match kind {
        PathKind::Prefix if path.is_empty() => "EVERY KEY".into(),
        PathKind::Prefix => format!("{}…", printable(path)),
        PathKind::Object => printable(path).into_owned(),
    }
}

fn rest_of(prefix: &str) -> String {
    if prefix.is_empty() {
        "EVERY OTHER KEY".into()
    } else {
        format!("the rest of {}", place(PathKind::Prefix, prefix))
    }
}

pub(crate) const THE_NEW_ONE: &str = "the new one";

/// A request that shows a gain, as a sentence in which `new` has this name.
pub(crate) fn example(comparison: &Comparison, old: &[Policy], new: &[Policy], name: &str) -> Option<String> {
    // Among several, each gain names its actions and paths already.
    let ([old], [new]) = (old, new) else { return None };
    if let Some(example) = comparison.example() {
        return Some(request_in_words(example, new, name));
    }

    let action = new.operations.actions().next()?;
    let shown_without_a_key = comparison.gained().iter().find_map(|change| match change {
        Change::Bucket(_) | Change::Jurisdiction(_) => Some(format!("{action} in {change}")),
        Change::ViewSettings => Some("GetBucketCors".to_owned()),
        Change::ChangeSettings => Some("PutBucketCors".to_owned()),
        Change::Lifetime(_) => Some(format!("{action} over {} after the mint", spell_out(old.ttl.seconds()))),
        _ => None,
    });

    match shown_without_a_key {
        Some(request) => Some(format!("For example, only {name} allows {request}.")),
        None if comparison.relation() == Relation::Different => {
            Some("No request was found that shows a gain, but it cannot be proved that there is none.".into())
        }
        None => None,
    }
}

fn request_in_words(example: &Example, new: &Policy, name: &str) -> String {
    let vars = example.vars(new);
    let values: Vec<String> =
        vars.iter().map(|(name, value)| format!("{name} = {}", text::quoted(value))).collect();
    let with =
        if values.is_empty() { String::new() } else { format!(" with {},", join_some(&values, 3, "and")) };

    let doubt =
        if example.is_certain() { "" } else { " That is as written: what R2 does with it is not known." };
    format!("For example,{with} only {name} allows {example}.{doubt}")
}
