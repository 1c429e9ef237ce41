//! What a write probe may have made, and its removal with the parent's keys: the policy may not allow deleting.

use super::probe::is_authorised;
use crate::app::os::Cancel;
use crate::app::r2::call::{Call, Signer};
use crate::app::r2::s3::{Client, Outcome};
use crate::credential::Parent;
use crate::credential::endpoint::Origin;
use crate::policy::Action;
use crate::text::printable;
use crate::{Error, Finding, Result};

/// An object or an open upload at a test key.
pub(super) struct Trace {
    pub key: String,
    pub is_upload: bool,
    upload_id: Option<String>,
    was_retried: bool,
    certainty: Certainty,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Certainty {
    Made,
    /// An attempt failed in a way that may have taken effect.
    Perhaps,
    /// The request may even be on its way still.
    Unanswered,
}

impl Trace {
    /// `None` if the request cannot have made anything.
    pub fn of(action: Action, key: &str, answer: Option<&Outcome>) -> Option<Self> {
        let is_upload = match action {
            Action::CreateMultipartUpload => true,
            Action::PutObject | Action::CopyObject | Action::CompleteMultipartUpload => false,
            _ => return None,
        };

        // Only a refusal at the first attempt shows that nothing was made.
        let certainty = match answer {
            None => Certainty::Unanswered,
            Some(outcome) if outcome.is_success() => Certainty::Made,
            Some(outcome) if outcome.was_retried => Certainty::Perhaps,
            Some(_) => return None,
        };
        Some(Self {
            key: key.to_owned(),
            is_upload,
            upload_id: answer.and_then(|outcome| outcome.text_of("UploadId")).map(str::to_owned),
            was_retried: answer.is_some_and(|outcome| outcome.was_retried),
            certainty,
        })
    }

    /// Whether nothing is open here once that upload has ended.
    pub fn is_only(&self, upload_id: &str) -> bool {
        self.upload_id.as_deref() == Some(upload_id) && !self.was_retried
    }

    fn leftover(&self, was_removed: bool) -> Option<Finding> {
        let (what, help) = match self.is_upload {
            true => ("an open upload to the test key", "abort it by hand"),
            false => ("the test key", "delete it by hand"),
        };
        let what = format!("{what} \"{}\"", printable(&self.key));

        match (was_removed, self.certainty) {
            (false, Certainty::Made) => {
                Some(Finding::error(format!("{what} is left in the bucket")).fix(help))
            }
            (false, _) => Some(Finding::error(format!("{what} may be left in the bucket")).fix(help)),
            (true, Certainty::Unanswered) => {
                Some(Finding::warning(format!("{what} was removed, but a late request may make it again")))
            }
            (true, _) => None,
        }
    }
}

pub(super) struct Removal {
    pub passed: bool,
    pub observed: String,
    pub leftover: Option<Finding>,
}

pub(super) struct Cleaner<'a> {
    pub origin: &'a Origin,
    pub parent: &'a Parent,
    pub bucket: &'a str,
    /// The random name that every test key holds.
    pub name: &'a str,
}

impl Cleaner<'_> {
    pub fn remove(&self, trace: &Trace) -> Removal {
        // Cancelling the test must not cancel this.
        let answer = Client::new(self.origin, Cancel::default()).and_then(|client| match trace.is_upload {
            true => self.abort_uploads(&client, trace),
            false => self.send(&client, &Call::new("DELETE", self.bucket, &trace.key)),
        });

        let passed = answer.as_ref().is_ok_and(is_authorised);
        let observed = answer.map_or("no answer".into(), |outcome| outcome.brief());
        Removal { passed, observed, leftover: trace.leftover(passed) }
    }

    /// Returns the first answer that is a refusal, or else the last one.
    fn abort_uploads(&self, client: &Client, trace: &Trace) -> Result<Outcome> {
        let abort =
            |id: &str| self.send(client, &Call::new("DELETE", self.bucket, &trace.key).query("uploadId", id));
        if let Some(id) = &trace.upload_id {
            let aborted = abort(id)?;
            if !is_authorised(&aborted) || !trace.was_retried {
                return Ok(aborted);
            }
        }

        // An attempt whose answer was lost may have begun an upload too, and only a listing shows it.
        let listing = Call::new("GET", self.bucket, "").query("uploads", "").query("prefix", &trace.key);
        let mut last = self.send(client, &listing)?;
        let Some(page) = last.document.take().filter(|root| root.name == "ListMultipartUploadsResult") else {
            return Err(Error::outside("the open uploads could not be listed", "try again"));
        };

        let own = page
            .all("Upload")
            .filter(|upload| upload.text_of("Key").is_some_and(|key| key.contains(self.name)));
        for id in own.filter_map(|upload| upload.text_of("UploadId")) {
            last = abort(id)?;
            if !is_authorised(&last) {
                break;
            }
        }
        Ok(last)
    }

    fn send(&self, client: &Client, call: &Call) -> Result<Outcome> {
        client.send(Signer::Parent(self.parent), call)
    }
}
