//! The smallest changes to a policy that would serve some requests.

#[cfg(test)]
mod tests;

use super::adding::{added, united};
use super::ceiling::Ceiling;
use super::grouping::{completed, gathered};
use super::learnt::Learnt;
use super::paths::{Places, without_covered};
use super::record::{ABOUT_THE_BUCKET, ground_of};
use super::used_path::{PathReason, Use, UsedPath, common_folder, folder_of};
use super::{Dates, Spelling};
use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::app::gateway::Operation;
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::{self, ListObjectsV1, *};
use crate::policy::{
    ActionSet, Bucket, DELETING, Grant, MAX_TOKEN_BYTES, Operations, PathKind, Paths, Policy, PolicyList,
    Vars, WRITING,
};
use crate::{Error, Result};

const ITS_FOLDER: &str = "the folder that it works in";
const MOST_OBJECTS_OFFERED: usize = 5;

/// With so many of a folder's objects in the policy already, the folder comes first.
const NEIGHBOURS_THAT_TELL: usize = 2;

/// The policies to start from, of which there may be none yet.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub policies: Vec<Policy>,
    /// A new one gets its lifetime, its account and its jurisdiction.
    pub pattern: Policy,
    pub values: Vars,
}

#[derive(Clone, Debug)]
pub(crate) struct Proposal {
    /// What tells it from the others.
    pub label: &'static str,
    pub policies: PolicyList,
    pub values: Vars,
}

/// Actions to add, and the paths that they are for.
#[derive(Clone)]
struct Addition {
    label: &'static str,
    actions: ActionSet,
    paths: Vec<UsedPath>,
    dates: Dates,
}

impl Basis {
    /// The likeliest comes first. Each serves all of the requests, can be minted, and holds none of the secrets.
    ///
    /// Only the last gives its actions to the paths that there are already, unless one credential must hold it all.
    pub fn proposals(
        &self,
        bucket: &Bucket,
        requests: &[&Operation],
        is_one_credential: bool,
        secrets: &Secrets,
    ) -> Result<Vec<Proposal>> {
        let additions = self.additions(bucket, requests)?;
        let mut all: Vec<Proposal> =
            additions.into_iter().flat_map(|addition| self.with(addition, bucket)).collect();

        let unite = |proposal: &Proposal, label| {
            Some(Proposal { label, policies: united(&proposal.policies).ok()?, ..proposal.clone() })
        };
        if is_one_credential && self.policies.len() <= 1 {
            all = all.iter().filter_map(|proposal| unite(proposal, proposal.label)).collect();
        } else if self.policies.len() == 1 {
            all.extend(
                all.first().and_then(|first| unite(first, "in one policy, which one credential can hold")),
            );
        }

        let mut proposals: Vec<Proposal> = Vec::new();
        for proposal in all {
            let grants = fill(&proposal.policies, &proposal.values)?;
            let is_served = |request: &&Operation| {
                grants.iter().any(|grant| request.is_covered_in(bucket.as_str(), grant))
            };
            let can_be_minted = |grant: &Grant| {
                grant.token_bytes() <= MAX_TOKEN_BYTES && secrets.refuse_in(grant.signed_texts()).is_ok()
            };
            let is_new = proposals.iter().all(|earlier| earlier.policies != proposal.policies);

            if requests.iter().all(is_served) && grants.iter().all(can_be_minted) && is_new {
                proposals.push(proposal);
            }
        }
        Ok(proposals)
    }

    /// What a job that has run once may need on another day.
    pub fn next_needs(&self) -> Vec<Proposal> {
        let (larger, removals) =
            (Vec::from_iter(self.for_larger_files()), Vec::from_iter(self.for_removals()));
        let both = if larger.is_empty() || removals.is_empty() {
            Vec::new()
        } else {
            [&larger[..], &removals].concat()
        };

        let proposal = |(label, more): (&'static str, Vec<Policy>)| {
            let policies = added(&self.policies, &more, &self.values).ok().filter(|_| !more.is_empty())?;
            Some(Proposal { label, policies, values: self.values.clone() })
        };
        let needs = [
            ("allow files of any size", larger),
            ("allow removing what is gone, as a sync does", removals),
            ("allow both", both),
        ];
        needs.into_iter().filter_map(proposal).collect()
    }

    fn for_larger_files(&self) -> impl Iterator<Item = Policy> {
        let uploads_some = |policy: &&Policy| {
            let actions = policy.operations.action_set();
            actions.has_any(&[PutObject, CreateMultipartUpload]) && !actions.has_all(uploads())
        };
        let uploading = |policy: &Policy| {
            Some(Policy { operations: Operations::from_actions(uploads().iter()).ok()?, ..policy.clone() })
        };
        self.policies.iter().filter(uploads_some).filter_map(uploading)
    }

    /// In the folders that are both listed and written.
    fn for_removals(&self) -> impl Iterator<Item = Policy> {
        self.policies
            .iter()
            .filter(|policy| policy.may_overwrite && policy.operations.action_set().has_any(WRITING))
            .filter_map(|policy| {
                let can = |actions: &[Action], folder: &str| {
                    let mut others = self.policies.iter().filter(|other| other.bucket == policy.bucket);
                    others.any(|other| {
                        other.operations.action_set().has_any(actions)
                            && other.as_written().covers_prefix(folder)
                    })
                };
                let is_synced =
                    |folder: &&str| can(&[ListObjectsV1, ListObjectsV2], folder) && !can(DELETING, folder);
                let folders: Vec<&str> = policy.paths.prefixes().filter(is_synced).collect();

                let operations =
                    Operations::from_actions([Action::DeleteObject, Action::DeleteObjects]).ok()?;
                Some(Policy { operations, paths: Paths::only(&folders, &[]).ok()?, ..policy.clone() })
            })
    }

    fn additions(&self, bucket: &Bucket, requests: &[&Operation]) -> Result<Vec<Addition>> {
        let actions = completed(requests.iter().map(|request| request.action).collect());
        let mut granted = fill(&self.policies, &self.values)?;
        granted.retain(|grant| grant.bucket == *bucket);

        let mut choices = match paths_of(requests) {
            used if used.is_empty() => vec![(label_of_actions(actions), used)],
            used => {
                path_choices(used, actions, &granted, &self.ceiling(bucket, Paths::whole_bucket())?.grant)
            }
        };
        let (label, paths) = choices.remove(0);
        // A job that fills its folder uploads files of any size there.
        let fills_its_folder = label == ITS_FOLDER && uploads().has_all(actions);
        let first = Addition {
            label,
            actions: if fills_its_folder { uploads() } else { actions },
            paths,
            dates: Dates::Pinned,
        };

        let mut additions = vec![first.clone()];
        additions.extend(choices.into_iter().map(|(label, paths)| Addition {
            label,
            actions,
            paths,
            dates: Dates::Pinned,
        }));
        for (label, dates) in [
            ("the date as a variable", Dates::AsVariables),
            ("the folder above the date", Dates::FolderAbove),
        ] {
            additions.push(Addition { label, dates, ..first.clone() });
        }
        additions.extend(likely_next(actions).map(|(label, more)| Addition {
            label,
            actions: actions.union(more),
            ..first.clone()
        }));
        Ok(additions)
    }

    fn ceiling(&self, bucket: &Bucket, paths: Paths) -> Result<Ceiling> {
        let operations = Operations::from_actions(Action::ALL.iter().copied())?;
        let open =
            Policy { bucket: bucket.clone(), operations, paths, may_overwrite: true, ..self.pattern.clone() };
        Ceiling::new(open, self.values.clone())
    }

    fn with(&self, Addition { label, actions, paths, dates }: Addition, bucket: &Bucket) -> Result<Proposal> {
        let neighbours = || self.policies.iter().filter(|policy| policy.bucket == *bucket);
        let spelling = Spelling { keeps_variables: true, dates, is_joined: false };
        let learn = |within: &Paths| {
            Learnt::of(actions, paths.clone(), &self.ceiling(bucket, within.clone())?, spelling)
        };

        // Inside a neighbour's paths it keeps their variables. One that reaches no key takes those paths as they are.
        let inside = neighbours().find_map(|neighbour| learn(&neighbour.paths).ok());
        let Learnt { mut policy, values, .. } = inside.map_or_else(|| learn(&Paths::whole_bucket()), Ok)?;
        policy.description.clone_from(&self.pattern.description);
        policy.may_overwrite = !actions.has_any(WRITING) || neighbours().all(Policy::may_overwrite);

        // Policies with variables serve many holders. One holder's path is for none of the others, nor is a slip in it.
        let names = || self.policies.iter().flat_map(Policy::variables);
        let is_a_value = |segment: &str| names().any(|name| self.values.get(name) == Some(segment));
        if names().next().is_some() {
            policy.accepted = self.pattern.accepted;
        }
        if policy
            .paths
            .written()
            .filter(|path| !path.contains("${"))
            .flat_map(|path| path.split('/'))
            .any(is_a_value)
        {
            return Err(Error::new(
                "it would put one holder's value into the policy of all",
                "change the request",
            ));
        }
        Ok(Proposal { label, policies: added(&self.policies, &[policy], &values)?, values })
    }
}

fn fill(policies: &[Policy], values: &Vars) -> Result<Vec<Grant>> {
    policies.iter().map(|policy| policy.fill_with(|name| values.get(name))).collect()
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

/// The keys and listings of the requests, sorted.
fn paths_of(requests: &[&Operation]) -> Vec<UsedPath> {
    let mut paths = Vec::new();
    for request in requests.iter().filter(|request| !ABOUT_THE_BUCKET.contains(&request.action)) {
        let keys = request.keys.iter().map(|key| (key, ground_of(request.action, false)));
        let source = (!request.source.is_empty()).then_some((&request.source, PathReason::Key(Use::Read)));
        paths.extend(keys.chain(source).map(|(key, reason)| UsedPath { text: key.clone(), reason }));
    }
    without_covered(paths)
}

/// `outside` is sorted, and not empty. Neither is the result.
fn path_choices(
    outside: Vec<UsedPath>,
    actions: ActionSet,
    granted: &[Grant],
    no_limit: &Grant,
) -> Vec<(&'static str, Vec<UsedPath>)> {
    let folder_at = |text: &str| UsedPath { text: text.to_owned(), reason: PathReason::SeveralKeys };
    let has_the_like = |grant: &&Grant| {
        grant.operations.actions().any(|own| actions.iter().any(|action| are_alike(own, action)))
    };
    let alike: Vec<&str> = granted
        .iter()
        .filter(has_the_like)
        .flat_map(|grant| grant.prefixes().chain(grant.objects()))
        .collect();

    // The folder in which the job works already, and the part of it in which it does the like of this.
    let holds_all = |prefix: &&str| outside.iter().all(|path| path.text.starts_with(prefix));
    let around = granted
        .iter()
        .flat_map(Grant::prefixes)
        .filter(holds_all)
        .max_by_key(|prefix| prefix.len())
        .map(folder_at);
    let beside =
        alike.iter().filter(|path| around.as_ref().is_some_and(|folder| path.starts_with(&folder.text)));
    let with_the_like = without_covered(beside.map(|path| folder_at(path)).chain(outside.clone()).collect());
    let gathered = gathered(with_the_like.clone(), around.as_slice(), actions);

    let mut places = Places::default();
    outside.iter().for_each(|path| places.add(&path.text, path.reason, || no_limit.clone()));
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
    let folder = folder_at(above);
    let neighbours = alike.iter().filter(|path| folder_of(path) == above).count();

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
    let is_filling = gathered != with_the_like;
    if is_filling {
        choices.insert(0, ("the folder of these keys", gathered));
    }
    // A job that lists a folder and fills it, as a sync does, will name other keys in it next time.
    if let Some(folder) = around {
        let lists_it = |grant: &Grant| {
            grant.operations.action_set().has_any(&[ListObjectsV1, ListObjectsV2])
                && grant.prefixes().any(|own| own == folder.text)
        };
        let place = if is_filling && granted.iter().any(lists_it) { 0 } else { choices.len() };
        choices.insert(place, (ITS_FOLDER, vec![folder]));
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
