//! What the requests so far have taught, and what they have not.

use super::ceiling::Ceiling;
use super::grouping::{self, Group};
use super::learnt::Learnt;
use super::record::{Cause, Record};
use super::used_path::{PathReason, Use};
use super::{Spelling, adding};
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::*;
use crate::policy::compare::lists::gains_of_lists;
use crate::policy::{Policy, PolicyList, Vars};
use crate::text::count;
use crate::{Finding, Result};

pub(crate) struct Lesson {
    /// Empty if no request was served.
    pub(super) learnt: Vec<Learnt>,
    /// With them, the policies serve what was seen.
    pub values: Vars,
    /// What may not serve the next run, or grants more than was used.
    pub advice: Vec<Finding>,
    pub(super) record: Record,
    /// Why it is incomplete, if it is.
    pub(super) flaw: Option<String>,
}

impl Lesson {
    pub(super) fn of(record: Record, ceilings: &[Ceiling], spelling: Spelling) -> Result<Self> {
        let has_gap =
            record.left_out.keys().any(|(cause, _)| matches!(cause, Cause::Unnamed | Cause::BeyondCeiling));
        let flaw = has_gap.then(|| "a request that was served could not be learnt".into());
        let (learnt, values) = learn(&record, ceilings, spelling)?;

        let mut advice: Vec<Finding> = Vec::new();
        for finding in learnt.iter().flat_map(|learnt| &learnt.advice) {
            advice.extend((!advice.contains(finding)).then(|| finding.clone()));
        }
        if spelling.is_joined {
            let (exact, _) = learn(&record, ceilings, Spelling { is_joined: false, ..spelling })?;
            advice.extend(adding::cost_of_joining(&policies_of(&exact), &policies_of(&learnt)));
        }
        Ok(Self { learnt, values, advice, record, flaw })
    }

    /// `None` if no request was served.
    pub fn policies(&self) -> Option<PolicyList> {
        PolicyList::new(policies_of(&self.learnt)).ok()
    }

    /// For a cause that the requests do not show, such as that the command failed.
    pub fn mark_incomplete(&mut self, cause: String) {
        self.flaw = Some(cause);
    }

    /// What was left out, and what to know about the result.
    pub fn findings(&self, secrets: &Secrets) -> Vec<Finding> {
        let left_out = self.left_out(secrets).map(|(cause, words)| match cause {
            Cause::Probe => Finding::note(words),
            Cause::NeededProbe => {
                Finding::warning(words).fix("if the job fails without it, name that action in the ceiling")
            }
            _ => Finding::warning(words),
        });
        let flaw =
            self.flaw.iter().map(|flaw| Finding::warning(format!("{flaw}, so the result is incomplete")));

        left_out.chain(flaw).chain(self.advice.clone()).collect()
    }

    /// What the same task needs on another day.
    pub fn may_be_missing(&self) -> Vec<&'static str> {
        let has =
            |action| self.learnt.iter().any(|learnt| learnt.policy.operations.action_set().contains(action));

        let (lists, uploads) =
            (has(ListObjectsV1) || has(ListObjectsV2), has(PutObject) || has(CreateMultipartUpload));
        let has_object = self
            .learnt
            .iter()
            .flat_map(|learnt| &learnt.paths)
            .any(|path| matches!(path.used.reason, PathReason::Key(Use::Read | Use::Changed)));

        let hints = [
            (has(PutObject) && !has(CreateMultipartUpload), "a larger file would need the multipart actions"),
            (has(CreateMultipartUpload) && !has(PutObject), "a small file may need PutObject"),
            (has(CopyObject) && !has(UploadPartCopy), "a larger copy would need the multipart actions"),
            (
                lists && uploads && !has(DeleteObject) && !has(DeleteObjects),
                "nothing was removed, and a sync may have to",
            ),
            (
                lists && !uploads && !has(GetObject),
                "nothing was transferred, perhaps since all was up to date",
            ),
            (has_object, "an object is that one key, so another name needs a prefix"),
        ];
        hints.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect()
    }

    pub(super) fn left_out(&self, secrets: &Secrets) -> impl Iterator<Item = (Cause, String)> {
        self.record.left_out.iter().map(|(&(cause, _), (example, times))| {
            let kind = match cause {
                Cause::Refused => "refused",
                Cause::Failed => "failed",
                Cause::Unnamed => "none of R2's actions",
                Cause::BeyondCeiling => "not clearly within the ceiling",
                Cause::NeededProbe => "a probe that the client may need",
                Cause::Probe => "a probe",
            };
            let more = if *times > 1 {
                format!(" (and {} like it)", count(times - 1, "request"))
            } else {
                String::new()
            };

            (cause, secrets.hide(&format!("not learnt, {kind}: {example}{more}")))
        })
    }
}

fn policies_of(learnt: &[Learnt]) -> Vec<Policy> {
    learnt.iter().map(|learnt| learnt.policy.clone()).collect()
}

fn learn(record: &Record, ceilings: &[Ceiling], spelling: Spelling) -> Result<(Vec<Learnt>, Vars)> {
    let mut all: Vec<Learnt> = Vec::new();
    let mut values: Vars = ceilings.iter().flat_map(|ceiling| ceiling.vars.iter()).collect();

    for ceiling in ceilings {
        let Some(used) = record.buckets.get(ceiling.grant.bucket.as_str()) else { continue };
        let first_own = all.len();

        for Group { actions, paths } in grouping::of(used, &ceiling.grant, spelling.is_joined) {
            // A date's variable must have one value in all of them.
            let learnt = Learnt::of(actions, paths, &Ceiling { vars: values, ..ceiling.clone() }, spelling)?;
            learnt.policy.refuse_oversize_token()?;
            values = learnt.values.clone();

            // Paths that differed may be spelt alike.
            match all[first_own..].iter_mut().find(|other| other.policy.paths == learnt.policy.paths) {
                Some(other) => other.policy = other.policy.united_with(&learnt.policy)?,
                None => all.push(learnt),
            }
        }
    }

    // Ceilings may overlap.
    for index in (0..all.len()).rev().filter(|_| ceilings.len() > 1) {
        let mut others = policies_of(&all);
        let own = others.remove(index);
        if gains_of_lists(&others, &[own]).is_empty() {
            all.remove(index);
        }
    }
    Ok((all, values))
}
