//! What a command's requests needed, and which of them are not learnt.

use super::paths::Places;
use super::used_path::{PathReason, Use};
use crate::app::gateway::{Class, Exchange, Operation, Probe};
use crate::policy::Action::{
    AbortMultipartUpload, CompleteMultipartUpload, CreateMultipartUpload, DeleteObject, DeleteObjects,
    ListObjectsV1, ListObjectsV2, PutObject, UploadPart,
};
use crate::policy::{Action, Category, Grant};
use std::collections::{BTreeMap, HashMap};

/// Of each kind that is left out, one request is kept as an example.
const MOST_KINDS_LEFT_OUT: usize = 50;

/// They reach no key.
pub(super) const ABOUT_THE_BUCKET: [Action; 2] = [Action::HeadBucket, Action::GetBucketLocation];

/// What one client does in place of another, or to a larger file, reaches the same paths. Any other action stands alone.
const FAMILIES: [&[Action]; 3] = [
    &[PutObject, CreateMultipartUpload, UploadPart, CompleteMultipartUpload, AbortMultipartUpload],
    &[ListObjectsV2, ListObjectsV1],
    &[DeleteObject, DeleteObjects],
];

#[derive(Clone, Debug, Default)]
pub(super) struct BucketRecord {
    /// With the number of requests.
    pub actions: HashMap<Action, usize>,
    /// What each family has reached, by its first action.
    pub places: HashMap<Action, Places>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    pub buckets: HashMap<String, BucketRecord>,
    /// By cause and name: the first such request, and their number.
    pub left_out: BTreeMap<(Cause, String), (String, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    Refused,
    Failed,
    /// It was served, but is none of R2's actions.
    Unnamed,
    /// It was served, though the ceiling cannot be shown to allow it.
    BeyondCeiling,
    /// It was served, and the client may fail without it, but the ceiling does not name it.
    NeededProbe,
    Probe,
}

impl Record {
    pub fn note(&mut self, exchange: &Exchange, ceilings: &[Grant]) {
        match needed(exchange, ceilings) {
            Ok(operation) => self.learn(operation, exchange, ceilings),
            Err(cause) => self.leave_out(cause, exchange),
        }
    }

    fn learn(&mut self, operation: &Operation, exchange: &Exchange, ceilings: &[Grant]) {
        let used = self.buckets.entry(exchange.bucket.clone()).or_default();
        *used.actions.entry(operation.action).or_default() += 1;

        let mut add = |action: Action, key: &str, reason: PathReason| {
            let places = used.places.entry(family_of(action)[0]).or_default();
            places.add(key, reason, || reach_of(action, &exchange.bucket, ceilings));
        };
        if !ABOUT_THE_BUCKET.contains(&operation.action) {
            let reason = ground_of(operation.action, exchange.status == 404);
            operation.keys.iter().for_each(|key| add(operation.action, key, reason));
        }
        if !operation.source.is_empty() {
            add(operation.action, &operation.source, PathReason::Key(Use::Read));
        }
    }

    fn leave_out(&mut self, cause: Cause, exchange: &Exchange) {
        let mut kind = (cause, format!("{} {}", exchange.name(), exchange.bucket));
        if self.left_out.len() >= MOST_KINDS_LEFT_OUT && !self.left_out.contains_key(&kind) {
            kind.1.clear();
        }

        self.left_out.entry(kind).or_insert_with(|| (exchange.to_string(), 0)).1 += 1;
    }
}

pub(super) fn family_of(action: Action) -> Vec<Action> {
    FAMILIES
        .into_iter()
        .find(|family| family.contains(&action))
        .map_or_else(|| vec![action], <[Action]>::to_vec)
}

/// All the paths on which some ceiling has an action of that family.
fn reach_of(action: Action, bucket: &str, ceilings: &[Grant]) -> Grant {
    let fits = |grant: &&Grant| {
        grant.bucket.as_str() == bucket && grant.operations.action_set().has_any(&family_of(action))
    };
    let fitting = || ceilings.iter().filter(fits);

    fitting().find(|grant| grant.is_whole_bucket()).cloned().unwrap_or_else(|| Grant {
        prefixes: fitting().flat_map(|grant| grant.prefixes.clone()).collect(),
        objects: fitting().flat_map(|grant| grant.objects.clone()).collect(),
        ..ceilings[0].clone()
    })
}

pub(super) fn ground_of(action: Action, is_missing: bool) -> PathReason {
    match action {
        Action::ListObjectsV1 | Action::ListObjectsV2 | Action::ListMultipartUploads => PathReason::Listed,
        _ if is_missing => PathReason::Key(Use::Missing),
        _ if changes(action) => PathReason::Key(Use::Changed),
        _ => PathReason::Key(Use::Read),
    }
}

fn changes(action: Action) -> bool {
    action.category() != Category::Read && action != Action::HeadBucket
}

fn needed<'a>(exchange: &'a Exchange, ceilings: &[Grant]) -> Result<&'a Operation, Cause> {
    let is_own_bucket = ceilings.iter().any(|ceiling| exchange.bucket == ceiling.bucket.as_str());
    let probe = exchange.probe().filter(|_| exchange.is_admitted);

    // That a client was given an answer does not show that it can do without.
    if probe.is_some_and(|probe| probe == Probe::Spare || !is_own_bucket || exchange.status != 200) {
        return Err(Cause::Probe);
    }

    if !exchange.got_past_the_policy() {
        return Err(if matches!(exchange.status, 401 | 403) { Cause::Refused } else { Cause::Failed });
    }

    let Class::Known(operation) = &exchange.class else { return Err(Cause::Unnamed) };
    if ceilings.iter().any(|ceiling| operation.is_covered_in(&exchange.bucket, ceiling)) {
        return Ok(operation);
    }

    Err(if probe.is_some() { Cause::NeededProbe } else { Cause::BeyondCeiling })
}
