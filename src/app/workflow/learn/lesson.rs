//! What the requests so far have taught, and what they have not.

use super::ceiling::Ceiling;
use super::learnt::Learnt;
use super::record::{ABOUT_THE_BUCKET, Cause, Record};
use super::used_path::{PathReason, Use};
use super::{Spelling, overreach};
use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::*;
use crate::policy::{Action, ActionSet, Policy};
use crate::text::count;
use crate::{Finding, Result};

pub(crate) struct Lesson {
    /// `None` if no request was served.
    pub learnt: Option<Learnt>,
    pub(super) record: Record,
    /// Where one policy reaches further than the job did, the two that do not.
    pub(super) split: Option<[Policy; 2]>,
    /// Why it is incomplete, if it is.
    pub(super) flaw: Option<String>,
}

impl Lesson {
    pub(super) fn of(record: Record, ceiling: &Ceiling, spelling: Spelling) -> Result<Self> {
        let has_gap =
            record.left_out.keys().any(|(cause, _)| matches!(cause, Cause::Unnamed | Cause::BeyondCeiling));
        let flaw = has_gap.then(|| "a request that was served could not be learnt".into());

        let actions = completed(record.actions.keys().copied().collect())
            .intersection(ceiling.grant.operations.action_set());
        let paths = record.read.joined_with(&record.changed).smallest(&ceiling.grant);
        let needs_no_path = ActionSet::of(&ABOUT_THE_BUCKET).has_all(actions);

        if actions.is_empty() || (paths.is_empty() && !needs_no_path) {
            return Ok(Self { learnt: None, record, split: None, flaw });
        }

        let mut learnt = Learnt::of(actions, paths, ceiling, spelling)?;
        learnt.policy.refuse_oversize_token()?;

        let overreach = overreach::find(&learnt, &record, ceiling, spelling)?;
        let (warning, split) = overreach.map(|found| (found.warning, found.split)).unzip();
        learnt.advice.extend(warning);

        Ok(Self { learnt: Some(learnt), record, split, flaw })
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

        left_out.chain(flaw).chain(self.learnt.iter().flat_map(|learnt| learnt.advice.clone())).collect()
    }

    /// What the same task needs on another day.
    pub fn may_be_missing(&self) -> Vec<&'static str> {
        let Some(learnt) = &self.learnt else { return Vec::new() };
        let has = |action| learnt.policy.operations.action_set().contains(action);

        let (lists, uploads) =
            (has(ListObjectsV1) || has(ListObjectsV2), has(PutObject) || has(CreateMultipartUpload));
        let has_object = learnt
            .paths
            .iter()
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
