//! Holds the token that the API returned against the grant that was asked for.

use crate::credential::paste::Undecoded;
use crate::credential::{Endpoint, Parent, Token};
use crate::error::Remedy;
use crate::policy::claims::SIGNATURE_LENGTH;
use crate::policy::{Change, Grant, Jurisdiction, MAX_TTL_SECONDS, Ttl, compare, spell_out};
use crate::secret::shape::SESSION_TOKEN_START;
use crate::text::quoted;
use crate::text::words::join_some;
use crate::{Error, ErrorKind, Finding, Result};

/// The time that the answer took, and the rounding of two clocks.
const SLACK_SECONDS: i64 = 10;
/// By the JWT standard these name a token or delay its start, and so cannot widen it.
const HARMLESS_CLAIMS: [&str; 2] = ["jti", "nbf"];
const MOST_GAINS_NAMED: usize = 3;

/// What may be handed out.
pub(super) struct Passed {
    pub expires_at: i64,
    pub doubt: Option<OpaqueToken>,
}

/// The token is in another form than ours. Cloudflare promises none, and is who enforces what it issues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OpaqueToken;

impl OpaqueToken {
    pub fn brief(self) -> &'static str {
        "Opaque token, not checked"
    }

    pub fn finding(self) -> Finding {
        Finding::warning("the API's session token is opaque, so it was not checked against the policy")
            .fix_by("verify it on the endpoint, or ", Remedy::new(Remedy::MINT_LOCALLY))
    }
}

/// `now` is by the server's clock, which is the one that ends the token.
pub(super) fn check(session_token: &str, parent: &Parent, asked: &Grant, now: i64) -> Result<Passed> {
    let token = match Token::find(session_token) {
        Ok(token) => token,
        Err(Undecoded::NoToken(_)) if !SESSION_TOKEN_START.starts_with(session_token) => {
            return Ok(Passed { expires_at: asked.ttl.after(now), doubt: Some(OpaqueToken) });
        }
        Err(undecoded) => return Err(cannot_be_checked(Error::from(undecoded).first().message())),
    };
    check_form(&token, session_token)?;
    check_identity(&token, parent, asked)?;

    let expires_at = token.time("exp").ok_or_else(|| cannot_be_checked("it has no exp in whole seconds"))?;
    let gained = gains(&token, asked, expires_at.saturating_sub(now))
        .map_err(|error| cannot_be_checked(error.first().message()))?;
    if !gained.is_empty() {
        return Err(wider(&gained));
    }

    if expires_at <= now {
        return Err(Error::outside("the API's credential is withheld, since it has expired", "mint again"));
    }
    Ok(Passed { expires_at, doubt: None })
}

fn check_form(token: &Token, session_token: &str) -> Result<()> {
    if !token.is_all_of(session_token) {
        return Err(cannot_be_checked("it holds other text beside its JWT"));
    }
    if token.signature_length() < SIGNATURE_LENGTH {
        return Err(cannot_be_checked("it is cut short in its signature"));
    }
    if let Some(name) = token.unknown_claims().into_iter().find(|name| !HARMLESS_CLAIMS.contains(name)) {
        return Err(cannot_be_checked(&format!("it has the unknown claim {}", quoted(name))));
    }
    if let Some((written, _)) = token.miscased_name() {
        return Err(cannot_be_checked(&format!("how R2 reads {} is not known", quoted(written))));
    }
    Ok(())
}

/// A bucket of the same name in another account or jurisdiction is another bucket.
fn check_identity(token: &Token, parent: &Parent, asked: &Grant) -> Result<()> {
    for (claim, expected) in [("sub", parent.account_id()), ("iss", parent.access_key_id())] {
        if token.claims.contains_key(claim) && token.text(claim) != Some(expected) {
            return Err(cannot_be_checked(&format!("its {claim} is not the parent's")));
        }
    }

    let jurisdiction = asked.jurisdiction.or(parent.jurisdiction()).unwrap_or(Jurisdiction::Default);
    let in_use = parent.endpoint_for(asked.jurisdiction);
    let at_r2 = Endpoint::r2(parent.account_id(), jurisdiction);
    match token.text("aud") {
        Some(host) if host == at_r2.origin.host() || host == in_use.origin.host() => Ok(()),
        _ => Err(cannot_be_checked(&format!("its aud is not {}", at_r2.origin.host()))),
    }
}

/// What the token grants beyond the request, in words.
fn gains(token: &Token, asked: &Grant, seconds_left: i64) -> Result<Vec<String>> {
    // Counted from now, not from iat: what matters is how long the holder has.
    let counted = seconds_left.saturating_sub(SLACK_SECONDS).max(1).unsigned_abs();
    let longer_life = format!("a lifetime of {}", spell_out(seconds_left.unsigned_abs()));
    if counted > MAX_TTL_SECONDS {
        return Ok(vec![longer_life]);
    }

    let limit = asked.to_policy()?;
    for operations in token.possible_operations()? {
        let given = token.grant(operations, Ttl::from_seconds(counted)?)?;
        // The account and the host have been checked, whether or not the policy names them.
        let given = Grant { account: asked.account.clone(), jurisdiction: asked.jurisdiction, ..given };

        let comparison = compare(&limit, &given.to_policy()?);
        if !comparison.is_within() {
            let words = |change: &Change| match change {
                Change::Lifetime(_) => longer_life.clone(),
                other => other.to_string(),
            };
            return Ok(comparison.gained().iter().map(words).collect());
        }
    }
    Ok(Vec::new())
}

fn wider(gained: &[String]) -> Error {
    let gained = join_some(gained, MOST_GAINS_NAMED, "and");
    let message = format!(
        "the API returned a credential that is wider than the policy, so it is withheld: it has {gained}"
    );
    Error::with_remedy(message, "", Remedy::new(Remedy::MINT_LOCALLY)).of_kind(ErrorKind::Outside)
}

fn cannot_be_checked(cause: &str) -> Error {
    let message =
        format!("the API's credential is withheld, since it is not provably within the policy: {cause}");
    Error::with_remedy(message, "", Remedy::new(Remedy::MINT_LOCALLY)).of_kind(ErrorKind::Outside)
}
