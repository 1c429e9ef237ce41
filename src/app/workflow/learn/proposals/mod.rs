//! The smallest changes to a policy that would serve some requests.

#[cfg(test)]
mod tests;

use super::adding::{with_actions, with_paths};
use super::ceiling::Ceiling;
use super::learnt::Learnt;
use super::lesson::completed;
use super::paths::{Places, without_covered};
use super::record::{ABOUT_THE_BUCKET, ground_of};
use super::used_path::{PathReason, Use, UsedPath, common_folder, folder_of};
use super::{Dates, Spelling};
use crate::Result;
use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::app::gateway::Operation;
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::{self, *};
use crate::policy::{
    ActionSet, Grant, MAX_TOKEN_BYTES, Operations, PathKind, Paths, Policy, Request, Scope, Vars, Verdict,
};

const MOST_OBJECTS_OFFERED: usize = 5;

/// With so many of a folder's objects in the policy already, the folder comes first.
const NEIGHBOURS_THAT_TELL: usize = 2;

/// A policy to start from, which may lack its operations or its paths.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    /// It has a stand-in for each part that is lacking.
    pub policy: Policy,
    pub has_operations: bool,
    pub has_paths: bool,
    pub values: Vars,
}

#[derive(Clone, Debug)]
pub(crate) struct Proposal {
    /// What tells it from the others.
    pub label: &'static str,
    pub policy: Policy,
    pub values: Vars,
}

/// Actions and paths to add.
#[derive(Clone)]
struct Addition {
    label: &'static str,
    actions: ActionSet,
    paths: Vec<UsedPath>,
    dates: Dates,
}

impl Basis {
    /// Those that reach no key need a policy all the same, and the whole bucket then stands for no path.
    fn paths(&self) -> Option<&Paths> {
        let is_stand_in =
            self.policy.paths.is_whole_bucket() && self.has_operations && reaches_no_key(&self.policy);

        (self.has_paths && !is_stand_in).then_some(&self.policy.paths)
    }

    /// The likeliest comes first. Each serves all of the requests, can be minted, and holds none of the secrets.
    pub fn proposals(&self, requests: &[&Operation], secrets: &Secrets) -> Result<Vec<Proposal>> {
        let everything = Operations::from_actions(Action::ALL.iter().copied())?;
        let open = Policy { operations: everything, paths: Paths::whole_bucket(), ..self.policy.clone() };
        let no_ceiling = Ceiling::new(open, self.values.clone())?;

        let mut proposals: Vec<Proposal> = Vec::new();
        for addition in self.additions(requests, &no_ceiling.grant)? {
            let proposal = self.with(addition, &no_ceiling)?;
            let grant = proposal.policy.fill_with(|name| proposal.values.get(name))?;

            let serves = requests.iter().all(|request| request.is_covered_by(&grant));
            let can_be_minted =
                grant.token_bytes() <= MAX_TOKEN_BYTES && secrets.refuse_in(grant.signed_texts()).is_ok();
            if serves && can_be_minted && proposals.iter().all(|earlier| earlier.policy != proposal.policy) {
                proposals.push(proposal);
            }
        }

        Ok(proposals)
    }

    fn additions(&self, requests: &[&Operation], no_limit: &Grant) -> Result<Vec<Addition>> {
        let actions = completed(requests.iter().map(|request| request.action).collect());
        let granted =
            self.paths().map(|_| self.policy.fill_with(|name| self.values.get(name))).transpose()?;
        let outside = outside_of(granted.as_ref(), requests);

        let mut choices = if outside.is_empty() {
            vec![(label_of_actions(actions), Vec::new())]
        } else {
            path_choices(outside, granted.as_ref(), no_limit)
        };
        let (label, paths) = choices.remove(0);
        let first = Addition { label, actions, paths, dates: Dates::Pinned };

        let mut additions = vec![first.clone()];
        additions.extend(choices.into_iter().map(|(label, paths)| Addition {
            label,
            paths,
            ..first.clone()
        }));
        additions.push(Addition {
            label: "the date as a variable",
            dates: Dates::AsVariables,
            ..first.clone()
        });
        additions.push(Addition {
            label: "the folder above the date",
            dates: Dates::FolderAbove,
            ..first.clone()
        });
        additions.extend(likely_next(actions).map(|(label, more)| Addition {
            label,
            actions: actions.union(more),
            ..first.clone()
        }));

        Ok(additions)
    }

    fn with(&self, addition: Addition, no_ceiling: &Ceiling) -> Result<Proposal> {
        let adds_paths = !addition.paths.is_empty();
        let spelling = Spelling { keeps_variables: true, dates: addition.dates };
        let Learnt { policy: more, values, .. } =
            Learnt::of(addition.actions, addition.paths, no_ceiling, spelling)?;

        let operations =
            with_actions(self.has_operations.then_some(self.policy.operations), more.operations)?;
        let paths = match self.paths() {
            Some(paths) if !adds_paths => paths.clone(),
            old => with_paths(old, &more.paths, &values)?,
        };

        // A policy with variables serves many holders, and one job's path is no reason to accept anything for all.
        let serves_one = self.policy.variables().is_empty();
        let accepted = self.policy.accepted.with(more.accepted.iter().filter(|_| adds_paths && serves_one));

        let policy = Policy { operations, paths, accepted, ..self.policy.clone() };
        Ok(Proposal { label: addition.label, policy, values })
    }
}

pub(crate) fn reaches_no_key(policy: &Policy) -> bool {
    ActionSet::of(&ABOUT_THE_BUCKET).has_all(policy.operations.action_set())
}

fn label_of_actions(actions: ActionSet) -> &'static str {
    match (actions.contains(CreateMultipartUpload), actions.contains(PutObject)) {
        (true, true) => "uploads of any size",
        (true, false) => "the whole multipart set",
        (false, _) => "this action",
    }
}

/// Whether they are the same work on a small file and on a large one, so that one answer should serve both.
pub(crate) fn are_alike(one: Action, other: Action) -> bool {
    one == other || uploads().has_all(ActionSet::of(&[one, other]))
}

fn uploads() -> ActionSet {
    ActionSet::of(&MULTIPART_UPLOAD).union(ActionSet::of(&[PutObject]))
}

/// What the same job is known to send next, or on another day.
fn likely_next(actions: ActionSet) -> Option<(&'static str, ActionSet)> {
    let families =
        [("uploads of any size", uploads()), ("downloads", ActionSet::of(&[HeadObject, GetObject]))];

    families.into_iter().find(|(_, group)| group.has_all(actions))
}

/// The keys and listings that no path reaches.
fn outside_of(granted: Option<&Grant>, requests: &[&Operation]) -> Vec<UsedPath> {
    let reading = granted
        .map(|grant| Grant { operations: Operations::from_scope(Scope::ObjectReadOnly), ..grant.clone() });
    let is_outside = |path: &UsedPath| {
        let action = if path.kind() == PathKind::Prefix { ListObjectsV2 } else { GetObject };
        reading
            .as_ref()
            .is_none_or(|grant| grant.evaluate(Request::new(action, &path.text)).verdict != Verdict::Allowed)
    };

    let mut paths = Vec::new();
    for request in requests.iter().filter(|request| !ABOUT_THE_BUCKET.contains(&request.action)) {
        let keys = request.keys.iter().map(|key| (key, ground_of(request.action, false)));
        let source = (!request.source.is_empty()).then_some((&request.source, PathReason::Key(Use::Read)));

        paths.extend(
            keys.chain(source)
                .map(|(key, reason)| UsedPath { text: key.clone(), reason, keys: 1 })
                .filter(is_outside),
        );
    }

    without_covered(paths)
}

/// `outside` is sorted, and not empty. Neither is the result.
fn path_choices(
    outside: Vec<UsedPath>,
    granted: Option<&Grant>,
    no_limit: &Grant,
) -> Vec<(&'static str, Vec<UsedPath>)> {
    let mut places = Places::default();
    outside.iter().for_each(|path| places.add(&path.text, path.reason, no_limit));
    let smallest = places.smallest(no_limit);

    let above = match smallest.as_slice() {
        [first, .., last] => common_folder(&first.text, &last.text),
        // A folder's marker stands in that folder.
        [only] if only.kind() == PathKind::Object => common_folder(&only.text, &only.text),
        alone => alone.first().map_or("", |only| folder_of(&only.text)),
    };
    let label = if smallest.iter().all(|path| path.kind() == PathKind::Object) {
        "this folder"
    } else {
        "the folder above"
    };
    let folder = UsedPath { text: above.to_owned(), reason: PathReason::SeveralKeys, keys: 0 };

    let granted_paths = granted.into_iter().flat_map(|grant| grant.prefixes().chain(grant.objects()));
    let neighbours = granted_paths.filter(|path| folder_of(path) == above).count();

    let mut choices = vec![(label_of(&smallest), smallest)];
    if outside.len() <= MOST_OBJECTS_OFFERED {
        choices.push((label_of(&outside), outside));
    }
    // The whole bucket is never the folder above.
    if !folder.text.is_empty() {
        choices.insert(
            if neighbours >= NEIGHBOURS_THAT_TELL { 0 } else { choices.len() },
            (label, vec![folder]),
        );
    }

    choices
}

fn label_of(paths: &[UsedPath]) -> &'static str {
    match paths {
        [only] if only.text.is_empty() => "the whole bucket",
        [only] if only.kind() == PathKind::Object => "this object",
        [only] if only.text.ends_with('/') => "this folder",
        [_] => "this prefix",
        _ if paths.iter().all(|path| path.kind() == PathKind::Object) => "these objects",
        _ => "these paths",
    }
}
