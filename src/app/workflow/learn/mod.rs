//! The smallest policy that would have served a command, from the requests that it made.

mod paths;
mod record;
#[cfg(test)]
mod tests;
mod toml;

use super::supply::{Event, Listener};
use crate::app::os::known_secrets::Secrets;
use crate::policy::{Action, ActionSet, Grant, Operations, PathKind, Paths, Policy, Template, compare};
use crate::text::{count, printable};
use crate::{Error, Finding, Result};
use record::{Cause, Record};
use std::process::ExitStatus;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An upload that fails must be able to free its parts.
const MULTIPART_UPLOAD: [Action; 4] = [
    Action::CreateMultipartUpload,
    Action::UploadPart,
    Action::CompleteMultipartUpload,
    Action::AbortMultipartUpload,
];

/// Listens to a job behind the gateway.
#[derive(Clone)]
pub(crate) struct Learner(Arc<Mutex<Record>>);

impl Learner {
    pub fn under(ceiling: Grant) -> Self {
        Self(Arc::new(Mutex::new(Record::under(ceiling))))
    }

    /// Notes each request, and passes every event on.
    pub fn before(&self, next: Listener) -> Listener {
        let learner = self.clone();
        Arc::new(move |event| {
            if let Event::Request(exchange) = event {
                learner.record().note(exchange);
            }
            next(event);
        })
    }

    pub fn lesson(&self, program: &str, status: ExitStatus, secrets: &Secrets) -> Result<Lesson> {
        let failure = (!status.success()).then(|| format!("the command failed ({status})"));
        Lesson::of(&self.record(), program, failure, secrets)
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Lesson {
    /// `None` if no request was served.
    pub toml: Option<String>,
    pub findings: Vec<Finding>,
}

impl Lesson {
    /// `failure` says how the command failed, if it did.
    fn of(record: &Record, program: &str, failure: Option<String>, secrets: &Secrets) -> Result<Self> {
        let left_out: Vec<_> = left_out(record).map(|(cause, words)| (cause, secrets.hide(&words))).collect();
        let mut findings: Vec<_> = left_out.iter().map(|(cause, words)| finding(*cause, words)).collect();

        let has_gap =
            left_out.iter().any(|(cause, _)| matches!(cause, Cause::Unnamed | Cause::BeyondCeiling));
        let flaw = failure.or(has_gap.then(|| "a request that was served could not be learnt".into()));
        findings
            .extend(flaw.iter().map(|flaw| Finding::warning(format!("{flaw}, so the result is incomplete"))));
        if record.actions.is_empty() {
            return Ok(Self { toml: None, findings });
        }

        let paths = paths::smallest(record);
        let policy = policy(record, &paths)?.with_description(format!("Learnt from {}", printable(program)));
        secrets.refuse_in(policy.paths.written())?;
        findings
            .extend(policy.refuse_oversize_token().err().map(|error| Finding::warning(error.to_string())));

        let remarks: Vec<_> = left_out.into_iter().map(|(_, words)| words).collect();
        let toml = toml::write(&policy, record, &paths, flaw.as_deref(), &remarks);
        check(&toml, &policy, &record.ceiling.to_policy()?)?;
        Ok(Self { toml: Some(toml), findings })
    }
}

fn policy(record: &Record, paths: &paths::Paths) -> Result<Policy> {
    let ceiling = &record.ceiling;
    let multipart = ActionSet::of(&MULTIPART_UPLOAD);
    let mut actions: ActionSet = record.actions.keys().copied().collect();
    if actions.contains(Action::CreateMultipartUpload) {
        actions = actions.union(multipart.intersection(ceiling.operations.action_set()));
    }

    let of_kind = |wanted| -> Vec<_> {
        paths.keys().filter(|(kind, _)| *kind == wanted).map(|(_, path)| Template::escape(path)).collect()
    };
    let (prefixes, objects) = (of_kind(PathKind::Prefix), of_kind(PathKind::Object));
    let paths = if prefixes == [""] { Paths::whole_bucket() } else { Paths::only(&prefixes, &objects)? };

    let policy = Policy::new(ceiling.bucket.clone(), Operations::from_actions(actions.iter())?, paths);
    Ok(Policy { jurisdiction: ceiling.jurisdiction, ttl: ceiling.ttl, ..policy })
}

/// The text is what will be minted, so it is read back and held against the ceiling.
fn check(toml: &str, policy: &Policy, ceiling: &Policy) -> Result<()> {
    let read_back = Policy::from_toml(toml)?;
    if read_back != *policy || !compare(ceiling, &read_back).is_within() {
        let message = "the learnt policy cannot be shown to be within the ceiling, so it is withheld";
        return Err(Error::new(message, "write it from a trace of the requests"));
    }
    Ok(())
}

fn left_out(record: &Record) -> impl Iterator<Item = (Cause, String)> {
    record.left_out.iter().map(|(&(cause, _), (example, times))| {
        let kind = match cause {
            Cause::Refused => "refused",
            Cause::Failed => "failed",
            Cause::Unnamed => "none of R2's actions",
            Cause::BeyondCeiling => "not clearly within the ceiling",
            Cause::Probe => "a probe",
        };
        let more = if *times > 1 {
            format!(" (and {} like it)", count(times - 1, "request"))
        } else {
            String::new()
        };
        (cause, format!("not learnt, {kind}: {example}{more}"))
    })
}

fn finding(cause: Cause, words: &str) -> Finding {
    if cause == Cause::Probe { Finding::note(words) } else { Finding::warning(words) }
}
