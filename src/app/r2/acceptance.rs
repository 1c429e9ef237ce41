//! Waits until R2 takes a new token, or refuses a deleted one. Either may take some seconds.

use super::call::{Call, Signer};
use super::http::timeout_seconds;
use super::s3::{Client, Outcome};
use crate::app::os::{self, Cancel};
use crate::credential::{Credential, Parent, Token};
use crate::policy::claims::TOKEN_PREFIX;
use crate::policy::{Bucket, Jurisdiction, spell_out};
use crate::{Error, Result};
use base64::{Engine, engine::general_purpose::STANDARD};
use std::time::{Duration, Instant};

/// Cloudflare says that a change of permissions may take this long.
pub(crate) const TIMEOUT_SECONDS: u64 = 60;
pub(crate) const PAUSE: Duration = Duration::from_millis(300);
/// While a change spreads, R2 gives either answer. This many of one in a row show that it has arrived.
const ANSWERS_IN_A_ROW: usize = 8;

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
        let (client, call) = self.request(old, cancel)?;
        let outcome = client.send(Signer::Parent(old), &call)?;
        if outcome.code == "SignatureDoesNotMatch" {
            let message = "the profile's secret is not that token's, so the token may be someone else's, or rolled and in use";
            return Err(Error::new(message, "check the access key ID, or rotate it in the dashboard"));
        }

        Ok(Self { is_denial_enough: self.is_denial_enough || outcome.is_denied(), ..self })
    }

    pub fn wait_for(&self, parent: &Parent, cancel: &Cancel) -> Result<()> {
        let timeout = timeout_seconds(TIMEOUT_SECONDS)?;
        let deadline = Instant::now() + Duration::from_secs(timeout);

        let is_taken = |outcome: &Outcome| {
            outcome.is_success()
                || outcome.code == "NoSuchBucket"
                || (self.is_denial_enough && outcome.is_denied())
        };
        let (client, call) = self.request(parent, cancel)?;

        loop {
            let Some(outcome) = first_that_is_not(is_taken, || client.send(Signer::Parent(parent), &call))?
            else {
                return Ok(());
            };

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

    fn request(&self, parent: &Parent, cancel: &Cancel) -> Result<(Client, Call)> {
        let (jurisdiction, call) = match &self.bucket {
            Some((jurisdiction, bucket)) => (
                Some(*jurisdiction),
                Call::new("GET", bucket.as_str(), "").query("list-type", "2").query("max-keys", "1"),
            ),
            None => (None, Call::new("GET", "", "")),
        };

        Ok((Client::new(&parent.endpoint_for(jurisdiction).origin, cancel.clone())?, call))
    }
}

/// What R2 says about an access key ID. It checks that before the signature, so asking needs no secret.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    pub is_refused: bool,
    /// R2's own time, in Unix seconds.
    pub time: i64,
}

/// The parent's secret may be any.
pub(crate) fn verdict_on(parent: &Parent, cancel: &Cancel) -> Result<Verdict> {
    let (mut client, call) = Trial::of(None).request(parent, cancel)?;
    let first = client.send(Signer::Parent(parent), &call)?;
    let undated =
        || Error::outside(format!("{} does not give its time", client.origin.host()), "check the endpoint");
    client.clock_ahead = first.clock_ahead.ok_or_else(undated)?;

    // With our clock far off, R2 might complain of that first.
    let is_refusal = |outcome: &Outcome| outcome.status == 401 && outcome.code == "Unauthorized";
    let may_be_refused = is_refusal(&first) || first.code == "RequestTimeTooSkewed";
    let is_refused = may_be_refused
        && first_that_is_not(is_refusal, || client.send(Signer::Parent(parent), &call))?.is_none();
    Ok(Verdict { is_refused, time: os::now() - client.clock_ahead })
}

/// Whether R2 says that the parent did not sign this token.
pub(crate) fn is_forged(token: &Token, parent: &Parent, cancel: &Cancel) -> Result<bool> {
    let bucket = token.text("bucket").unwrap_or_default();
    let credential = Credential {
        access_key_id: parent.access_key_id().to_owned(),
        secret_access_key: token.temporary_secret(),
        session_token: STANDARD.encode(format!("{TOKEN_PREFIX}{}", token.jwt.expose())).into(),
        expires_at: 0,
        endpoint: String::new(),
        bucket: bucket.to_owned(),
    };

    let call = Call::new("GET", bucket, "").query("list-type", "2").query("max-keys", "0");
    let outcome = Client::new(&parent.endpoint().origin, cancel.clone())?
        .send(Signer::Temporary(&credential), &call)?;
    Ok(matches!(outcome.code.as_str(), "SignatureDoesNotMatch" | "InvalidArgument"))
}

/// `None` if every answer in a row is the wanted one.
fn first_that_is_not(
    is_wanted: impl Fn(&Outcome) -> bool,
    ask: impl Fn() -> Result<Outcome>,
) -> Result<Option<Outcome>> {
    (0..ANSWERS_IN_A_ROW).map(|_| ask()).find(|outcome| !outcome.as_ref().is_ok_and(&is_wanted)).transpose()
}
