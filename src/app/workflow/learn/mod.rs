//! The smallest policy that would have served a command, from the requests that it made.

pub(crate) mod adding;
mod dates;
mod joining;
mod lesson;
mod overreach;
pub(crate) mod paths;
pub(crate) mod proposals;
mod record;
mod spelling;
#[cfg(test)]
mod tests;
mod toml;

pub(crate) use lesson::Lesson;
pub(crate) use spelling::{Dates, Spelling};

use super::supply::{Event, Listener};
use crate::app::gateway::Exchange;
use crate::policy::lint::Accepted;
use crate::policy::lint::values::is_about_values;
use crate::policy::{
    Action, ActionSet, Grant, MULTIPART_UPLOAD, Operations, PathKind, Paths, Policy, Vars, compare,
};
use crate::{Error, Finding, Result};
use paths::UsedPath;
use record::Record;
use spelling::SpeltPath;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most that may be learnt.
pub(crate) struct Ceiling {
    policy: Policy,
    vars: Vars,
    grant: Grant,
}

/// Hears of requests, from any number of runs. Its clones share what it has heard.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learner {
    record: Arc<Mutex<Record>>,
    /// Apart from the record, so that a screen can ask while that is being condensed.
    has_heard: Arc<AtomicBool>,
}

/// A policy that is within its ceiling.
pub(crate) struct Learnt {
    pub policy: Policy,
    /// With them, it serves what was seen.
    pub values: Vars,
    /// What may not serve the next run, or grants more than was used.
    pub advice: Vec<Finding>,
    pub has_pinned_date: bool,
    paths: Vec<SpeltPath>,
}

impl Ceiling {
    /// A value that no path uses is passed over.
    pub fn new(policy: Policy, vars: Vars) -> Result<Self> {
        Ok(Self { grant: policy.fill_with(|name| vars.get(name))?, policy, vars })
    }

    pub fn grant(&self) -> &Grant {
        &self.grant
    }

    /// A policy that keeps none of the variables is held against their values.
    fn holds(&self, policy: &Policy) -> Result<bool> {
        let policy = &Policy { accepted: Accepted::default(), ..policy.clone() };
        Ok(compare(&self.policy, policy).is_within()
            || compare(&self.grant.to_policy()?, &policy.partly_filled(&self.vars)?).is_within())
    }
}

impl Learner {
    pub fn note(&self, exchange: &Exchange, ceiling: &Grant) {
        let mut record = self.record();

        record.note(exchange, ceiling);
        self.has_heard.store(!record.actions.is_empty(), Ordering::Relaxed);
    }

    /// Whether any request has been learnt.
    pub fn has_heard(&self) -> bool {
        self.has_heard.load(Ordering::Relaxed)
    }

    /// Notes each request, and passes every event on.
    pub fn before(&self, ceiling: &Ceiling, next: Listener) -> Listener {
        let (learner, ceiling) = (self.clone(), ceiling.grant.clone());

        Arc::new(move |event| {
            if let Event::Request(exchange) = event {
                learner.note(exchange, &ceiling);
            }
            next(event);
        })
    }

    /// It works on a copy, so that a running job does not wait for it.
    pub fn lesson(&self, ceiling: &Ceiling, spelling: Spelling) -> Result<Lesson> {
        let record = self.record().clone();

        Lesson::of(record, ceiling, spelling)
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Learnt {
    fn of(actions: ActionSet, used: Vec<UsedPath>, ceiling: &Ceiling, spelling: Spelling) -> Result<Self> {
        let spelt = spelling.spell(used, ceiling);
        let of_kind = |wanted| -> Vec<&str> {
            spelt
                .paths
                .iter()
                .filter(|path| path.used.kind() == wanted)
                .map(|path| path.written.as_str())
                .collect()
        };

        let paths = match (of_kind(PathKind::Prefix).as_slice(), of_kind(PathKind::Object).as_slice()) {
            ([""], _) => Paths::whole_bucket(),
            // Only the bucket itself was asked about, and a policy cannot do without paths.
            ([], []) => ceiling.grant.to_policy()?.paths,
            (prefixes, objects) => Paths::only(prefixes, objects)?,
        };
        let operations = Operations::from_actions(actions.iter())?;
        let mut policy = Policy { description: String::new(), operations, paths, ..ceiling.policy.clone() };

        // What the ceiling accepts of its own paths says nothing of these.
        let has_variables = !policy.variables().is_empty();
        policy.accepted =
            policy.accepted.iter().filter(|&kind| has_variables && is_about_values(kind)).collect();
        let policy = policy.accepting_its_paths();

        if !ceiling.holds(&policy)? {
            return Err(withheld());
        }
        Ok(Self {
            policy,
            values: spelt.values,
            advice: spelt.advice,
            has_pinned_date: spelt.has_pinned_date,
            paths: spelt.paths,
        })
    }
}

fn withheld() -> Error {
    let message = "the learnt policy cannot be shown to be within the ceiling, so it is withheld";

    Error::new(message, "write it from a trace of the requests")
}

/// Half of a multipart set serves no upload. A job that only aborts uploads needs none of the rest.
fn completed(actions: ActionSet) -> ActionSet {
    use Action::{CompleteMultipartUpload, CreateMultipartUpload, UploadPart, UploadPartCopy};

    let steps = ActionSet::of(&[CreateMultipartUpload, UploadPart, UploadPartCopy, CompleteMultipartUpload]);
    if actions.intersection(steps).is_empty() {
        actions
    } else {
        actions.union(ActionSet::of(&MULTIPART_UPLOAD))
    }
}
