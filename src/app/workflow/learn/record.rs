//! What a command's requests needed, and which of them are not learnt.

use super::paths::Places;
use super::used_path::{PathReason, Use};
use crate::app::gateway::{Class, Exchange, Operation, Probe};
use crate::policy::{Action, ActionSet, Category, Grant};
use std::collections::{BTreeMap, HashMap};

/// Of each kind that is left out, one request is kept as an example.
const MOST_KINDS_LEFT_OUT: usize = 50;

/// They reach no key.
pub(super) const ABOUT_THE_BUCKET: [Action; 2] = [Action::HeadBucket, Action::GetBucketLocation];

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// With the number of requests.
    pub actions: HashMap<Action, usize>,
    /// What the actions that change nothing have reached, and what the others have.
    pub read: Places,
    pub changed: Places,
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
    pub fn note(&mut self, exchange: &Exchange, ceiling: &Grant) {
        match needed(exchange, ceiling) {
            Ok(operation) => self.learn(operation, exchange.status == 404, ceiling),
            Err(cause) => self.leave_out(cause, exchange),
        }
    }

    fn learn(&mut self, operation: &Operation, is_missing: bool, ceiling: &Grant) {
        *self.actions.entry(operation.action).or_default() += 1;
        if ActionSet::of(&ABOUT_THE_BUCKET).contains(operation.action) {
            return;
        }

        let reason = ground_of(operation.action, is_missing);
        let places = if changes(operation.action) { &mut self.changed } else { &mut self.read };
        operation.keys.iter().for_each(|key| places.add(key, reason, ceiling));

        if !operation.source.is_empty() {
            places.add(&operation.source, PathReason::Key(Use::Read), ceiling);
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

pub(super) fn ground_of(action: Action, is_missing: bool) -> PathReason {
    match action {
        Action::ListObjectsV1 | Action::ListObjectsV2 | Action::ListMultipartUploads => PathReason::Listed,
        _ if is_missing => PathReason::Key(Use::Missing),
        _ if changes(action) => PathReason::Key(Use::Changed),
        _ => PathReason::Key(Use::Read),
    }
}

pub(super) fn changes(action: Action) -> bool {
    action.category() != Category::Read && action != Action::HeadBucket
}

fn needed<'a>(exchange: &'a Exchange, ceiling: &Grant) -> Result<&'a Operation, Cause> {
    let is_own_bucket = exchange.bucket == ceiling.bucket.as_str();
    let probe = exchange.probe().filter(|_| exchange.is_admitted);

    // That a client was given an answer does not show that it can do without.
    if probe.is_some_and(|probe| probe == Probe::Spare || !is_own_bucket || exchange.status != 200) {
        return Err(Cause::Probe);
    }

    if !exchange.got_past_the_policy() {
        return Err(if matches!(exchange.status, 401 | 403) { Cause::Refused } else { Cause::Failed });
    }

    let Class::Known(operation) = &exchange.class else { return Err(Cause::Unnamed) };
    if is_own_bucket && operation.is_covered_by(ceiling) {
        return Ok(operation);
    }

    Err(if probe.is_some() { Cause::NeededProbe } else { Cause::BeyondCeiling })
}
