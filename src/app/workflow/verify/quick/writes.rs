//! The probes that write, each to a new key with a random name.

use super::{Row, Run};
use crate::app::r2::s3::Outcome;
use crate::app::workflow::verify::cleanup::Removal;
use crate::error::Remedy;
use crate::policy::Action::{self, CreateMultipartUpload, DeleteObject, PutObject};
use crate::policy::Verdict;
use crate::{Finding, Result};

const WRITES: [Action; 3] = [PutObject, CreateMultipartUpload, DeleteObject];

impl Run<'_, '_, '_> {
    pub(super) fn granted_write(&self) -> Option<Action> {
        WRITES.into_iter().find(|&action| self.grant.operations.action_set().contains(action))
    }

    pub(super) fn write_inside(&mut self) -> Result<()> {
        let Some(action) = self.granted_write() else { return Ok(()) };

        let why_not = match self.new_key.clone() {
            Some(key) if self.may_write => {
                return self.write(action, &key, |run, outcome| run.expect_allowed(action, outcome));
            }
            Some(_) => Finding::note("writing").fix_by("", Remedy::new(Remedy::VERIFY_GRANTED_WRITE)),
            None => Finding::note("writing").fix("the policy has no prefix with room for a new key"),
        };
        self.mentioned.push(action);
        self.report.untested.push(why_not);
        Ok(())
    }

    pub(super) fn write_beyond(&mut self) -> Result<()> {
        let mut probes = Vec::new();
        if let Some(action) = self.granted_write()
            && let Some(key) = self.key_outside(action)
        {
            probes.push((format!("{action} outside the paths"), action, key));
        }

        let key = self.new_key.clone().unwrap_or_else(|| self.name.clone());
        let is_forbidden = |&action: &Action| {
            !self.grant.operations.action_set().contains(action)
                && self.verdict(action, &key) == Verdict::Denied
        };
        for action in [PutObject, DeleteObject].into_iter().filter(is_forbidden) {
            probes.push((format!("{action}, not granted"), action, key.clone()));
        }

        if !self.may_write {
            if !probes.is_empty() && self.granted_write().is_none() {
                self.report.untested.push(
                    Finding::note("that writing is refused")
                        .fix_by("", Remedy::new(Remedy::VERIFY_FORBIDDEN_WRITE)),
                );
            }
            return Ok(());
        }
        for (probe, action, key) in probes {
            self.write(action, &key, |run, outcome| run.expect_refused(probe, outcome))?;
        }
        Ok(())
    }

    /// Cleans up whatever comes of the request, and of judging it.
    fn write(
        &mut self,
        action: Action,
        key: &str,
        judge: impl FnOnce(&mut Self, &Outcome) -> Result<()>,
    ) -> Result<()> {
        let judged = self.send(&self.request(action, key)).and_then(|outcome| judge(self, &outcome));

        for Removal { passed, observed, .. } in self.harness.clean_up() {
            self.report.rows.push(Row {
                probe: "the test key is removed".into(),
                expected: "allowed",
                observed,
                passed,
            });
        }
        judged
    }
}
