//! A session token, read back.

use super::paste::{self, Undecoded, decode_leniently};
use super::{Parent, provider, system_time};
use crate::policy::Policy;
use crate::secret::{Secret, sha256_hex};
use crate::text::{self, quoted};
use crate::{Error, ErrorKind, Result};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::{Map, Value};
use std::time::SystemTime;

const COPY_AGAIN: &str = "copy all of it again";

/// A decoded session token. Decoding proves nothing: see [`is_signed_by`](Self::is_signed_by).
///
/// ```
/// use r2mint::credential::{Parent, Token};
/// use r2mint::policy::{Policy, Vars};
///
/// let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))?;
/// let policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'")?;
/// let credential = parent.mint(&policy.fill(&Vars::new())?, std::time::SystemTime::now())?;
///
/// let token = Token::decode(credential.session_token())?;
/// assert!(token.is_signed_by(&parent));
/// assert_eq!(token.to_policy()?, policy);
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub(crate) jwt: Secret,
    pub(crate) wrapping: paste::Wrapping,
    pub(crate) header: Map<String, Value>,
    pub(crate) claims: Map<String, Value>,
    /// Parsers differ on which of two members counts, and `claims` shows only the last.
    pub(crate) repeats_a_claim: bool,
}

impl Token {
    /// Finds and decodes a session token or a bare JWT, alone or inside a block in any output format.
    pub fn decode(text: &str) -> Result<Self> {
        Self::find(text).map_err(|undecoded| Error::from(undecoded).of_kind(ErrorKind::Token))
    }

    pub(crate) fn find(text: &str) -> Result<Self, Undecoded> {
        let text = text::tidy(text).map_err(Undecoded::NoToken)?;
        let found = paste::find_jwt(&text)?;
        let jwt = found.0;

        let mut parts = jwt.expose().split('.');
        let header_json = decode_leniently(parts.next().unwrap_or_default());
        let claims_json = decode_leniently(parts.next().unwrap_or_default());
        let failure = |error| {
            let is_json = serde_json::from_slice::<serde::de::IgnoredAny>(&claims_json).is_ok();
            if is_json { Undecoded::Odd(error) } else { Undecoded::Damaged(error) }
        };

        let header = json_object("header", &header_json).map_err(failure)?;
        let claims = json_object("claims", &claims_json).map_err(failure)?;
        let tree = text::tree::of_json(&String::from_utf8_lossy(&claims_json)).map_err(Undecoded::Odd)?;
        let repeats_a_claim = tree.value.repeated_member().is_some();
        Ok(Self { jwt, wrapping: found.1, header, claims, repeats_a_claim })
    }

    /// Whether this parent's secret signed the token with HS256. Expiry is not considered.
    pub fn is_signed_by(&self, parent: &Parent) -> bool {
        let Some((message, signature)) = self.jwt.expose().rsplit_once('.') else { return false };
        provider::ensure_installed();
        let verified = DecodingKey::from_secret(parent.secret().expose().as_bytes()).and_then(|key| {
            jsonwebtoken::crypto::verify(signature, message.as_bytes(), &key, Algorithm::HS256)
        });
        self.algorithm() == Some("HS256") && verified.unwrap_or(false)
    }

    /// When the token ends, if it says.
    pub fn expiration(&self) -> Option<SystemTime> {
        self.time("exp").map(system_time)
    }

    /// The policy that grants what this token does. A claim that cannot be carried over exactly is an error.
    ///
    /// The policy accepts the findings of the token's paths, so that it mints.
    pub fn to_policy(&self) -> Result<Policy> {
        if let Some(name) = self.unknown_claims().first() {
            let message = format!("the token has the unknown claim {}, which might narrow it", quoted(name));
            return Err(Error::new(message, "write the policy by hand").of_kind(ErrorKind::Token));
        }

        let policy = self.ttl().and_then(|ttl| self.grant(self.operations()?, ttl)?.to_policy());
        policy.map(Policy::accepting_its_paths).map_err(|error| error.of_kind(ErrorKind::Token))
    }

    /// The secret access key that goes with this token.
    pub(crate) fn temporary_secret(&self) -> Secret {
        sha256_hex(self.jwt.expose().as_bytes()).into()
    }

    pub(crate) fn algorithm(&self) -> Option<&str> {
        self.header.get("alg")?.as_str()
    }

    pub(crate) fn text(&self, claim: &str) -> Option<&str> {
        self.claims.get(claim)?.as_str()
    }

    pub(crate) fn time(&self, claim: &str) -> Option<i64> {
        self.claims.get(claim)?.as_i64()
    }
}

fn json_object(part: &str, json: &[u8]) -> Result<Map<String, Value>> {
    serde_json::from_slice(json).map_err(|error| {
        // An error about a type would quote the value.
        let cause = if error.is_data() { "it is no object".to_owned() } else { error.to_string() };
        Error::new(format!("the token is damaged or cut short in its {part}: {cause}"), COPY_AGAIN)
    })
}
