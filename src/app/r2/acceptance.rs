//! Waits until R2 takes a new token, which it is reported to refuse for some seconds.

use super::call::{Call, Signer};
use super::http::timeout_seconds;
use super::s3::{Client, Outcome};
use crate::app::os::Cancel;
use crate::credential::Parent;
use crate::policy::{Bucket, Jurisdiction, spell_out};
use crate::{Error, Result};
use std::time::{Duration, Instant};

/// Cloudflare says that a change of permissions may take this long.
const TIMEOUT_SECONDS: u64 = 60;
const PAUSE: Duration = Duration::from_millis(300);

/// A listing that the token should be allowed.
pub(crate) struct Trial {
    /// Without one, the buckets are listed. R2 denies that to most tokens, but only once it knows them.
    pub bucket: Option<(Jurisdiction, Bucket)>,
    pub is_denial_enough: bool,
}

impl Trial {
    pub fn of(bucket: Option<(Jurisdiction, Bucket)>) -> Self {
        Self { is_denial_enough: bucket.is_none(), bucket }
    }

    /// For the successor of `old`, which has the same rights, and so cannot do better.
    pub fn after(self, old: &Parent, cancel: &Cancel) -> Result<Self> {
        let outcome = self.send(old, cancel)?;
        if outcome.code == "SignatureDoesNotMatch" {
            let message = "the profile's secret is not that token's, so the token may be someone else's, or rolled and in use";
            return Err(Error::new(message, "check the access key ID, or rotate it in the dashboard"));
        }

        Ok(Self { is_denial_enough: self.is_denial_enough || outcome.is_denied(), ..self })
    }

    pub fn wait_for(&self, parent: &Parent, cancel: &Cancel) -> Result<()> {
        let timeout = timeout_seconds(TIMEOUT_SECONDS)?;
        let deadline = Instant::now() + Duration::from_secs(timeout);

        loop {
            let outcome = self.send(parent, cancel)?;
            let is_known = outcome.code == "NoSuchBucket" || (self.is_denial_enough && outcome.is_denied());
            if outcome.is_success() || is_known {
                return Ok(());
            }

            if Instant::now() >= deadline {
                let message = format!(
                    "after {}, R2 still answers the new token with {}",
                    spell_out(timeout),
                    outcome.brief()
                );
                return Err(Error::outside(message, "check the endpoint and the clock, then try again"));
            }
            cancel.sleep(PAUSE)?;
        }
    }

    fn send(&self, parent: &Parent, cancel: &Cancel) -> Result<Outcome> {
        let (jurisdiction, call) = match &self.bucket {
            Some((jurisdiction, bucket)) => (
                Some(*jurisdiction),
                Call::new("GET", bucket.as_str(), "").query("list-type", "2").query("max-keys", "1"),
            ),
            None => (None, Call::new("GET", "", "")),
        };

        Client::new(&parent.endpoint_for(jurisdiction).origin, cancel.clone())?
            .send(Signer::Parent(parent), &call)
    }
}
