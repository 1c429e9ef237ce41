//! What R2 would make of a token.

use super::paste::Wrapping;
use super::sign::SIGNATURE_LENGTH;
use super::{Endpoint, Parent, Token};
use crate::Finding;
use crate::policy::summary::Summary;
use crate::policy::{lint, spell_out};
use crate::text::{self, quoted};

const MINT_AGAIN: &str = "mint the token again";
/// R2 is reported to refuse a clock 20 minutes off. Less than this is ordinary drift.
const CLOCK_DRIFT_SECONDS: i64 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Valid,
    Invalid,
    NoParent,
    OtherParent,
}

#[derive(Debug)]
pub(crate) struct Inspection {
    pub summary: Option<Summary>,
    /// Negative once the token has expired.
    pub seconds_left: Option<i64>,
    pub signature: Signature,
    /// Errors are what R2 would refuse.
    pub findings: Vec<Finding>,
}

impl Token {
    pub(crate) fn inspect(&self, parent: Option<&Parent>, now: i64) -> Inspection {
        let issuer = parent.filter(|parent| self.text("iss") == Some(parent.access_key_id()));
        let signature = match (parent, issuer) {
            (Some(parent), _) if self.is_signed_by(parent) => Signature::Valid,
            (_, Some(_)) => Signature::Invalid,
            (Some(_), None) => Signature::OtherParent,
            (None, None) => Signature::NoParent,
        };
        let seconds_left = self.time("exp").map(|exp| exp.saturating_sub(now));
        let mut findings = self.form_findings(signature);
        if let Some(past) = seconds_left.filter(|&left| left <= 0) {
            let ago = spell_out(past.unsigned_abs());
            findings.push(
                Finding::error(format!("expired {ago} ago; R2 answers 403 SignatureDoesNotMatch"))
                    .fix(MINT_AGAIN),
            );
        }
        if self.time("iat").is_some_and(|iat| iat.saturating_sub(now) > CLOCK_DRIFT_SECONDS) {
            findings.push(
                Finding::warning("iat lies in the future")
                    .fix("check the clock here and where it was minted"),
            );
        }
        findings.extend(self.claim_findings(issuer));
        let grant = self.grant().map_err(|error| findings.extend_from_slice(error.findings())).ok();
        let policy = grant.as_ref().and_then(|grant| grant.to_policy().ok());
        findings.extend(policy.iter().flat_map(lint::check).map(|warning| warning.finding()));
        Inspection { summary: grant.map(|grant| grant.summary()), seconds_left, signature, findings }
    }

    fn form_findings(&self, signature: Signature) -> Vec<Finding> {
        let mut findings = Vec::new();
        let signature_length = self.jwt.expose().splitn(3, '.').nth(2).map_or(0, str::len);
        if self.algorithm() != Some("HS256") {
            findings.push(Finding::error("the header's alg is not HS256").fix("sign with HS256"));
        } else if signature_length < SIGNATURE_LENGTH {
            findings
                .push(Finding::error("the token is cut short in its signature").fix("copy all of it again"));
        } else if signature_length > SIGNATURE_LENGTH {
            findings.push(Finding::error("text follows the token's signature").fix("copy the token alone"));
        } else if signature == Signature::Invalid {
            let help =
                "sign with the secret access key as text: its 64 characters, not the bytes that they spell";
            findings.push(Finding::error("the signature does not match the parent's secret").fix(help));
        }
        match self.wrapping {
            Wrapping::UrlSafe if signature_length == SIGNATURE_LENGTH => findings.push(
                Finding::error("the session token is in base64url or lacks its padding")
                    .fix("encode jwt/ and the JWT in standard base64, with its closing = signs"),
            ),
            Wrapping::Bare => findings.push(
                Finding::warning("this is a bare JWT, not yet a session token")
                    .fix("clients must send the standard base64 of jwt/ followed by it"),
            ),
            _ => {}
        }
        findings
    }

    fn claim_findings(&self, issuer: Option<&Parent>) -> Vec<Finding> {
        let mut findings = Vec::new();
        if self.claims.contains_key("scope") && self.claims.contains_key("actions") {
            let message = "it has both scope and actions; R2 is reported to answer 400 InvalidArgument";
            findings.push(Finding::error(message).fix("sign the actions alone"));
        }
        for name in ["sub", "iss"].into_iter().filter(|name| self.text(name).is_none()) {
            findings
                .push(Finding::error(format!("the claim {name} is missing or not a string")).fix(MINT_AGAIN));
        }
        if issuer.is_some_and(|parent| self.text("sub").is_some_and(|sub| sub != parent.account_id())) {
            findings.push(Finding::error("sub is not the parent's account ID").fix(MINT_AGAIN));
        }
        findings.extend(self.audience_finding(issuer));
        let unknown: Vec<String> = self.unknown_claims().into_iter().take(5).map(quoted).collect();
        if !unknown.is_empty() {
            let message = format!("how R2 treats the claim {} is not known", text::join(&unknown, "or"));
            findings.push(Finding::warning(message).fix("leave it out"));
        }
        findings
    }

    fn audience_finding(&self, issuer: Option<&Parent>) -> Option<Finding> {
        let wrong = |problem: &str| {
            let help =
                "aud is the endpoint's host as one string, such as <account ID>.r2.cloudflarestorage.com";
            Some(Finding::error(format!("wrong aud: {problem}")).fix(help))
        };
        let Some(aud) = self.text("aud") else { return wrong("it is missing or not a string") };
        let Some(endpoint) = Endpoint::parse(aud).ok().filter(|endpoint| endpoint.origin.host() == aud)
        else {
            return wrong(&format!("{} is not a bare host name", quoted(aud)));
        };
        match (&endpoint.r2, issuer.map(Parent::endpoint)) {
            (Some((account, _)), _) if self.text("sub") != Some(account) => {
                wrong("its account differs from sub")
            }
            (Some(_), _) => None,
            (None, Some(own)) if own.origin.host() == aud => None,
            (None, None) if endpoint.origin.is_loopback => Some(
                Finding::warning("aud is a test server on loopback").fix("R2 itself would refuse this token"),
            ),
            (None, _) => wrong(&format!("{} is not one of R2's hosts", quoted(aud))),
        }
    }
}
