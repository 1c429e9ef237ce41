//! R2's opaque refusals, turned into causes.

use super::s3::Outcome;
use crate::error::Remedy;
use crate::policy::{Grant, spell_out};
use crate::{Finding, text};

/// Less than this is the time that the request took, or ordinary drift.
const NOTABLE_SKEW_SECONDS: u64 = 60;
const FIX_CLOCK: &str = "set this machine's clock, for example with NTP";

/// The clock's error in words, if it is worth a mention.
pub(crate) fn skew(outcome: &Outcome) -> Option<String> {
    let ahead = outcome.clock_ahead.filter(|ahead| ahead.unsigned_abs() >= NOTABLE_SKEW_SECONDS)?;
    let rounded = spell_out((ahead.unsigned_abs() + 30) / 60 * 60);
    Some(format!(
        "clock skew: this machine is {rounded} {} the server",
        if ahead > 0 { "ahead of" } else { "behind" }
    ))
}

pub(crate) fn skew_warning(outcome: &Outcome) -> Option<Finding> {
    skew(outcome).map(|skew| Finding::warning(format!("{skew}, which shifts every expiry")).fix(FIX_CLOCK))
}

/// Why a request signed with the parent's own keys was refused.
pub(crate) fn parent_refusal(outcome: &Outcome, host: &str) -> Finding {
    let (cause, help) = match (outcome.status, outcome.code.as_str()) {
        (401, _) | (_, "InvalidAccessKeyId") => (
            "the parent is revoked, expired, or unknown to this account".into(),
            "check the access key ID and account ID, or make a new R2 API token",
        ),
        (_, "SignatureDoesNotMatch") => (
            "wrong secret: the secret access key does not belong to this access key ID".into(),
            "copy both again from the page that showed the R2 API token",
        ),
        (_, "RequestTimeTooSkewed") => {
            (skew(outcome).unwrap_or("clock skew: the local clock is off".into()), FIX_CLOCK)
        }
        (_, "ExpiredRequest") => {
            (skew(outcome).unwrap_or("the request had expired when it arrived".into()), FIX_CLOCK)
        }
        (_, "NoSuchBucket") => (
            format!("{host} has no such bucket: wrong name, or wrong jurisdiction"),
            "check the name, and set the jurisdiction that the bucket was made in",
        ),
        (_, "NotEntitled") => (
            "the account has no R2 subscription".into(),
            "enable R2 in Cloudflare's dashboard, and check the account ID",
        ),
        (_, "ObjectLockedByBucketPolicy") => (
            "a bucket lock forbids overwriting or deleting here; the credential is fine".into(),
            "use a path that the bucket's lock rules do not cover, or wait for the lock to end",
        ),
        (501, _) => (
            "the server lacks a feature of S3 that the request uses, such as ACLs or tags".into(),
            "the credential is fine; check that the endpoint is R2's",
        ),
        _ if outcome.is_denied() => (
            "the parent is narrower than the policy, or the bucket is in another jurisdiction".into(),
            "give the parent token this bucket and permission, or set the jurisdiction that the bucket was made in",
        ),
        _ => (
            format!("the server says {}", text::quoted(&outcome.message)),
            "look the code up in R2's error list",
        ),
    };
    Finding::error(format!("{cause} ({})", outcome.brief())).fix(help)
}

/// Whether the token itself is in doubt, so that only a request by the parent can tell the causes apart.
pub(crate) fn is_ambiguous(outcome: &Outcome) -> bool {
    matches!(outcome.code.as_str(), "SignatureDoesNotMatch" | "InvalidArgument")
}

/// Why a fresh token was refused although the parent's own keys work.
pub(crate) fn token_refusal(outcome: &Outcome, grant: &Grant, seconds_left: i64) -> Finding {
    let unconfirmed = grant.operations.unconfirmed();
    let left_on_server = seconds_left + outcome.clock_ahead.unwrap_or(0);
    let refusal = |cause: &str| Finding::error(format!("{cause} ({})", outcome.brief()));

    match (outcome.code.as_str(), skew(outcome)) {
        ("SignatureDoesNotMatch", Some(skew)) if left_on_server <= 0 => {
            refusal(&format!("{skew}, so the token had expired when it arrived")).fix(FIX_CLOCK)
        }
        ("SignatureDoesNotMatch", _) if left_on_server.min(seconds_left) <= 1 => {
            refusal("the token expired before the test ended").fix_by("", Remedy::VerifyForLonger)
        }
        ("SignatureDoesNotMatch", _) => {
            refusal("the token was taken as expired or signed with the wrong secret, or it did not arrive")
                .fix("check the clock, and that no proxy drops the X-Amz-Security-Token header")
        }
        _ if !unconfirmed.is_empty() => {
            let drop = format!("drop {}, or ", text::join(&unconfirmed.names(), "and"));
            refusal("the token's claims were refused, probably for an unconfirmed action")
                .fix_by(&drop, Remedy::MintByApi)
        }
        _ => {
            let cause = "the session token was refused as malformed; a wrong secret has also been reported to cause this";
            refusal(cause).fix_by("check that the endpoint is the account's own host, or ", Remedy::MintByApi)
        }
    }
}
