//! Gives each path only the actions that were used on it, in few groups. Each group becomes a policy.

use super::paths::{Places, folder_of_random_name, without_covered};
use super::record::{ABOUT_THE_BUCKET, BucketRecord, family_of};
use super::used_path::{PathReason, UsedPath, common_folder};
use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::policy::{Action, ActionSet, Grant, PathKind};

/// With more, a group of paths could outgrow a token.
const MOST_PATHS_REGROUPED: usize = 50;

pub(super) struct Group {
    pub actions: ActionSet,
    pub paths: Vec<UsedPath>,
}

/// Those within one ceiling.
pub(super) fn of(used: &BucketRecord, ceiling: &Grant, is_joined: bool) -> Vec<Group> {
    let actions = completed(used.actions.keys().copied().collect())
        .intersection(ceiling.operations.kept(ceiling.may_overwrite));
    let of_family = |first: &Action| {
        Some((actions.intersection(ActionSet::of(&family_of(*first))), used.places.get(first)?))
    };
    let families = Action::ALL.iter().filter_map(of_family).filter(|(actions, _)| !actions.is_empty());

    let mut groups = if is_joined {
        let everywhere = families.fold(Places::default(), |all, (_, places)| all.joined_with(places));
        vec![Group { actions, paths: everywhere.smallest(ceiling) }]
    } else {
        let listed = used
            .places
            .get(&Action::ListObjectsV2)
            .map(|places| places.smallest(ceiling))
            .unwrap_or_default();
        let group = |(actions, places): (ActionSet, &Places)| Group {
            actions,
            paths: gathered(places.smallest(ceiling), &listed, actions),
        };
        fewest(families.map(group).collect())
    };
    groups.retain(|group| !group.paths.is_empty());

    // These reach no key, so any group can carry them.
    let about_the_bucket = actions.intersection(ActionSet::of(&ABOUT_THE_BUCKET));
    match groups.first_mut() {
        Some(first) => first.actions = first.actions.union(about_the_bucket),
        None if about_the_bucket.is_empty() => {}
        None => groups.push(Group { actions: about_the_bucket, paths: Vec::new() }),
    }
    groups
}

/// Several paths inside a folder that was listed, as by a sync, give way to the deepest folder that holds them.
pub(super) fn gathered(mut paths: Vec<UsedPath>, listed: &[UsedPath], actions: ActionSet) -> Vec<UsedPath> {
    let folders =
        listed.iter().filter(|folder| folder.kind() == PathKind::Prefix && folder.text.ends_with('/'));

    for folder in folders.filter(|_| !actions.copies()) {
        let inside: Vec<&UsedPath> =
            paths.iter().filter(|path| path.text.starts_with(&folder.text)).collect();
        let text = match inside[..] {
            [first, .., last] => Some(common_folder(&first.text, &last.text)),
            // The listing gave its name, and the next one gives another.
            [only] if only.kind() == PathKind::Object => {
                folder_of_random_name(&only.text).filter(|own| own.starts_with(&folder.text))
            }
            _ => None,
        };
        if let Some(text) = text.map(str::to_owned) {
            paths.push(UsedPath { text, reason: PathReason::SeveralKeys });
            paths = without_covered(paths);
        }
    }
    paths
}

/// Actions with the same paths are joined, or else paths with the same actions, whichever leaves fewer.
fn fewest(families: Vec<Group>) -> Vec<Group> {
    let is_same = |one: &UsedPath, other: &UsedPath| (&one.text, one.kind()) == (&other.text, other.kind());
    let mut by_action: Vec<Group> = Vec::new();
    for family in families.into_iter().filter(|family| !family.paths.is_empty()) {
        let has_its_paths = |group: &&mut Group| {
            group.paths.len() == family.paths.len()
                && group.paths.iter().zip(&family.paths).all(|(one, other)| is_same(one, other))
        };
        match by_action.iter_mut().find(has_its_paths) {
            Some(group) => group.actions = group.actions.union(family.actions),
            None => by_action.push(family),
        }
    }

    // All the keys of one request must lie within one policy.
    let has_several_keys =
        |group: &Group| group.actions.copies() || group.actions.contains(Action::DeleteObjects);
    let paths: Vec<&UsedPath> = by_action.iter().flat_map(|group| &group.paths).collect();
    if by_action.iter().any(has_several_keys) || paths.len() > MOST_PATHS_REGROUPED {
        return by_action;
    }

    let mut by_path: Vec<Group> = Vec::new();
    for path in paths {
        let reaching = by_action
            .iter()
            .filter(|group| group.paths.iter().any(|own| own.kind() <= path.kind() && own.covers(path)));
        let actions = reaching.fold(ActionSet::default(), |all, group| all.union(group.actions));
        match by_path.iter_mut().find(|group| group.actions == actions) {
            Some(group) if group.paths.iter().any(|own| is_same(own, path)) => {}
            Some(group) => group.paths.push(path.clone()),
            None => by_path.push(Group { actions, paths: vec![path.clone()] }),
        }
    }
    if by_path.len() < by_action.len() { by_path } else { by_action }
}

/// Half of a multipart set serves no upload. A job that only aborts uploads needs none of the rest.
pub(super) fn completed(actions: ActionSet) -> ActionSet {
    use Action::{CompleteMultipartUpload, CreateMultipartUpload, UploadPart, UploadPartCopy};

    let steps = ActionSet::of(&[CreateMultipartUpload, UploadPart, UploadPartCopy, CompleteMultipartUpload]);
    if actions.intersection(steps).is_empty() {
        actions
    } else {
        actions.union(ActionSet::of(&MULTIPART_UPLOAD))
    }
}
