//! What R2 would make of a token.

use super::summary::Summary;
use crate::app::extend::credential::DEMO_HOST;
use crate::credential::paste::Wrapping;
use crate::credential::reading::CLOCK_DRIFT_SECONDS;
use crate::credential::{Endpoint, Parent, Token};
use crate::policy::claims::SIGNATURE_LENGTH;
use crate::policy::lint::{self, Lint};
use crate::policy::{MAX_TTL_SECONDS, Ttl, spell_out};
use crate::secret::shape::is_hex;
use crate::text::{self, quoted};
use crate::{Finding, Result};

const MINT_AGAIN: &str = "mint the token again";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Valid,
    Invalid,
    /// Part of it is missing, so it says nothing about the secret.
    CutShort,
    NoParent,
    OtherParent,
}

#[derive(Debug)]
pub(crate) struct Inspection {
    pub summary: Option<Summary>,
    pub signature: Signature,
    /// Errors are what R2 would refuse.
    pub findings: Vec<Finding>,
}

impl Signature {
    pub fn words(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid => "does not match",
            Self::CutShort => "not checked: it is cut short",
            Self::NoParent => "not checked: no parent token is at hand",
            Self::OtherParent => "not checked: the token names another parent than the one at hand",
        }
    }
}

impl Token {
    pub(crate) fn inspect(&self, parent: Option<&Parent>, now: i64) -> Inspection {
        let signer = parent.filter(|parent| self.is_signed_by(parent));
        let issuer = signer.or(parent.filter(|parent| self.text("iss") == Some(parent.access_key_id())));
        let signature = match (signer, issuer, parent) {
            (Some(_), _, _) => Signature::Valid,
            _ if self.is_cut_short() => Signature::CutShort,
            (_, Some(_), _) => Signature::Invalid,
            (_, _, Some(_)) => Signature::OtherParent,
            (_, _, None) => Signature::NoParent,
        };

        let seconds_left = self.time("exp").map(|exp| exp.saturating_sub(now));
        let mut findings = self.form_findings(signature);
        findings.extend(self.time_findings(seconds_left, now));
        findings.extend(self.identity_findings(issuer));
        findings.extend(self.claim_findings());

        let summary = match self.explain_grant(seconds_left) {
            Ok((summary, warnings)) => {
                findings.extend(warnings);
                Some(summary)
            }
            Err(error) => {
                findings.extend_from_slice(error.findings());
                None
            }
        };
        Inspection { summary, signature, findings }
    }

    fn explain_grant(&self, seconds_left: Option<i64>) -> Result<(Summary, Vec<Finding>)> {
        let lifetime = self.lifetime()?;
        // An iat that was set far back says nothing about how long the token works.
        let lifetime = match seconds_left {
            Some(left @ 1..) if self.ttl().is_err() => left.unsigned_abs(),
            _ => lifetime,
        };

        let grant = self.grant(self.operations()?, Ttl::from_seconds(lifetime.min(MAX_TTL_SECONDS))?)?;
        let summary = grant.summary_lasting(lifetime);
        // The token exists, so what would have stopped its mint is only worth knowing.
        let policy = grant.to_policy()?;
        let warn = |lint: &Lint| Finding::warning(&lint.message).named(lint.kind.name()).fix(&lint.help);
        Ok((summary, lint::check(&policy).iter().map(warn).collect()))
    }

    pub(crate) fn signature_length(&self) -> usize {
        self.jwt.expose().splitn(3, '.').nth(2).map_or(0, str::len)
    }

    fn is_cut_short(&self) -> bool {
        self.algorithm() == Some("HS256") && self.signature_length() < SIGNATURE_LENGTH
    }

    fn time_findings(&self, seconds_left: Option<i64>, now: i64) -> Vec<Finding> {
        let mut findings = Vec::new();
        match seconds_left {
            Some(past @ ..=0) => {
                let ago = spell_out(past.unsigned_abs());
                let message = format!("expired {ago} ago; R2 answers 403 SignatureDoesNotMatch");
                findings.push(Finding::error(message).fix(MINT_AGAIN));
            }
            Some(left) if left.unsigned_abs() > MAX_TTL_SECONDS + CLOCK_DRIFT_SECONDS => {
                let message = "exp is over 7 days away, which is past the documented limit";
                findings
                    .push(Finding::error(message).fix("write iat and exp in seconds, 7 days apart at most"));
            }
            _ => {}
        }

        let latest_start = now.saturating_add_unsigned(CLOCK_DRIFT_SECONDS);
        if self.time("iat").is_some_and(|issued| issued > latest_start) {
            let help = "check the clock here and where it was minted";
            findings.push(Finding::warning("iat lies in the future").fix(help));
        }
        findings
    }

    fn form_findings(&self, signature: Signature) -> Vec<Finding> {
        let mut findings = Vec::new();
        let signature_length = self.signature_length();
        if self.algorithm() != Some("HS256") {
            findings.push(Finding::error("the header's alg is not HS256").fix("sign with HS256"));
        } else if self.is_cut_short() {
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

    fn identity_findings(&self, issuer: Option<&Parent>) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut refuse = |problem: &str, help: &str| findings.push(Finding::error(problem).fix(help));

        match self.text("sub") {
            None => refuse("the claim sub is missing or not a string", MINT_AGAIN),
            Some(account) if issuer.is_some_and(|parent| account != parent.account_id()) => {
                refuse("sub is not the parent's account ID", MINT_AGAIN);
            }
            Some(_) => {}
        }

        let help = "iss is the access key ID whose secret signs the token";
        match self.text("iss") {
            None => refuse("the claim iss is missing or not a string", MINT_AGAIN),
            Some(key) if issuer.is_some_and(|parent| key != parent.access_key_id()) => {
                refuse("iss is not the access key ID of the parent that signed it", help);
            }
            Some(key) if self.text("sub") == Some(key) => refuse("iss is the account ID", help),
            Some(key) if !is_hex(key, 32) => refuse("iss is not an access key ID of 32 characters", help),
            Some(_) => {}
        }

        findings.extend(self.audience_finding(issuer));
        findings
    }

    fn claim_findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        if self.claims.contains_key("scope") && self.claims.contains_key("actions") {
            let message = "it has both scope and actions; R2 is reported to answer 400 InvalidArgument";
            findings.push(Finding::error(message).fix("sign the actions alone"));
        }
        if let Some((written, proper)) = self.miscased_name() {
            let message = format!("{} is not one of R2's names: its letter case differs", quoted(written));
            findings.push(Finding::error(message).fix(format!("sign {proper}")));
        }
        if let Some(list) = self.null_path_list() {
            let message =
                format!("{list} is null, which is read here as empty; how R2 reads it is not known");
            findings.push(Finding::warning(message).fix("sign [] in its place"));
        }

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
            (None, _) if aud == DEMO_HOST => Some(Finding::note("this is a demo token, which opens nothing")),
            (None, None) if endpoint.origin.is_loopback => Some(
                Finding::warning("aud is a test server on loopback").fix("R2 itself would refuse this token"),
            ),
            (None, _) => wrong(&format!("{} is not one of R2's hosts", quoted(aud))),
        }
    }
}
