//! R2's opaque refusals, turned into causes.

use super::codes::{self, UNAUTHORIZED};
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
    let (cause, help) = match (outcome.code.as_str(), codes::find(&outcome.code)) {
        (code, _) if codes::is_unknown_parent(outcome.status, code) => {
            (UNAUTHORIZED.cause.into(), UNAUTHORIZED.fix)
        }
        // With no token in the request, these have fewer causes.
        ("SignatureDoesNotMatch", _) => (
            "wrong secret: the secret access key does not belong to this access key ID".into(),
            "copy both again from the page that showed the R2 API token",
        ),
        ("ExpiredRequest", _) => {
            (skew(outcome).unwrap_or("the request had expired when it arrived".into()), FIX_CLOCK)
        }
        ("RequestTimeTooSkewed", _) => {
            (skew(outcome).unwrap_or("clock skew: the local clock is off".into()), FIX_CLOCK)
        }
        _ if outcome.is_denied() => (
            "the parent is narrower than the policy, or the bucket is in another jurisdiction".into(),
            "give the parent token this bucket and permission, or set the jurisdiction that the bucket was made in",
        ),
        ("NoSuchBucket", Some(known)) => (format!("on {host}, {}", known.cause), known.fix),
        (code, Some(known)) if code != "InvalidArgument" => (known.cause.into(), known.fix),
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
            refusal("the token expired before the test ended")
                .fix_by("", Remedy::new(Remedy::VERIFY_FOR_LONGER))
        }
        ("SignatureDoesNotMatch", _) => {
            refusal("the token was taken as expired or signed with the wrong secret, or it did not arrive")
                .fix("check the clock, and that no proxy drops the X-Amz-Security-Token header")
        }
        _ if !unconfirmed.is_empty() => {
            let drop = format!("drop {}, or ", text::join(&unconfirmed.names(), "and"));
            refusal("the token's claims were refused, probably for an unconfirmed action")
                .fix_by(&drop, Remedy::new(Remedy::MINT_BY_API))
        }
        _ => {
            let cause = "the session token was refused as malformed; a wrong secret has also been reported to cause this";
            refusal(cause).fix_by(
                "check that the endpoint is the account's own host, or ",
                Remedy::new(Remedy::MINT_BY_API),
            )
        }
    }
}
