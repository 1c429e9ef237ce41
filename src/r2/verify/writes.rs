//! The probes that write, each to a new key with a random name, and the removal of what they made.

use super::{Row, Run, is_authorised};
use crate::policy::Action::{self, CreateMultipartUpload, DeleteObject, PutObject};
use crate::policy::Verdict;
use crate::r2::http::Cancel;
use crate::r2::s3::{Call, Client, Outcome, Signer};
use crate::text::printable;
use crate::{Error, Finding, Result};

const WRITES: [Action; 3] = [PutObject, CreateMultipartUpload, DeleteObject];

impl Run<'_> {
    pub(super) fn granted_write(&self) -> Option<Action> {
        WRITES.into_iter().find(|&action| self.grant.operations.action_set().contains(action))
    }

    pub(super) fn write_inside(&mut self) -> Result<()> {
        let Some(action) = self.granted_write() else { return Ok(()) };

        let why_not = match self.new_key.clone() {
            Some(key) if self.may_write => {
                return self.write(action, &key, |run, outcome| run.expect_allowed(action, outcome));
            }
            Some(_) => "writing: --write tries it on new keys, and removes them",
            None => "writing: the policy has no prefix with room for a new key",
        };
        self.mentioned.push(action);
        self.report.untested.push(why_not.into());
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
                self.report.untested.push("that writing is refused: --write tries it on a new key".into());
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
        self.client.http.check_not_cancelled()?;
        let answer = self.send(&self.call(action, key));
        let judged = answer.as_ref().map_err(Error::clone).and_then(|outcome| judge(self, outcome));

        // Only a refusal at the first attempt shows that nothing was made.
        let outcome = answer.as_ref().ok();
        let made_nothing =
            action == DeleteObject || outcome.is_some_and(|done| !done.is_success() && !done.was_retried);
        if !made_nothing {
            self.clean_up(action, key, outcome);
        }
        judged
    }

    fn clean_up(&mut self, action: Action, key: &str, written: Option<&Outcome>) {
        // Cancelling the test must not cancel this.
        let removal = Client::new(&self.client.origin, Cancel::default()).and_then(|client| match action {
            CreateMultipartUpload => self.abort_uploads(&client, key, written),
            _ => self.as_parent(&client, &self.call(DeleteObject, key)),
        });

        let passed = removal.as_ref().is_ok_and(is_authorised);
        let observed = removal.map_or("no answer".into(), |outcome| outcome.brief());
        self.report.rows.push(Row {
            probe: "the test key is removed".into(),
            expected: "allowed",
            observed,
            passed,
        });

        let (what, help) = match action {
            CreateMultipartUpload => ("an open upload to the test key", "abort it by hand"),
            _ => ("the test key", "delete it by hand"),
        };
        let what = format!("{what} \"{}\"", printable(key));
        match written {
            Some(outcome) if !passed && outcome.is_success() => {
                self.report.leftovers.push(Finding::error(format!("{what} is left in the bucket")).fix(help));
            }
            _ if !passed => self
                .report
                .leftovers
                .push(Finding::error(format!("{what} may be left in the bucket")).fix(help)),
            None => self
                .report
                .leftovers
                .push(Finding::warning(format!("{what} was removed, but a late request may make it again"))),
            Some(_) => {}
        }
    }

    /// Returns the first answer that is a refusal, or else the last one.
    fn abort_uploads(&self, client: &Client, key: &str, written: Option<&Outcome>) -> Result<Outcome> {
        let abort = |id: &str| self.as_parent(client, &self.call(DeleteObject, key).query("uploadId", id));
        if let Some(id) = written.and_then(|done| done.document.as_ref()?.text_of("UploadId")) {
            let aborted = abort(id)?;
            if !is_authorised(&aborted) || written.is_some_and(|done| !done.was_retried) {
                return Ok(aborted);
            }
        }

        // An attempt whose answer was lost may have begun an upload too, and only a listing shows it.
        let listing =
            Call::new("GET", self.grant.bucket.as_str(), "").query("uploads", "").query("prefix", key);
        let mut last = self.as_parent(client, &listing)?;
        let Some(page) = last.document.take().filter(|root| root.name == "ListMultipartUploadsResult") else {
            return Err(Error::outside("the open uploads could not be listed", "try again"));
        };

        let own = page
            .all("Upload")
            .filter(|upload| upload.text_of("Key").is_some_and(|found| found.ends_with(&self.name)));
        for id in own.filter_map(|upload| upload.text_of("UploadId")) {
            last = abort(id)?;
            if !is_authorised(&last) {
                break;
            }
        }
        Ok(last)
    }

    /// The policy may not allow deleting.
    fn as_parent(&self, client: &Client, call: &Call) -> Result<Outcome> {
        client.send(Signer::Parent(self.parent), call)
    }
}
