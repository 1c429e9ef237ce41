//! A session token, read back.

use super::paste::{self, Wrapping, decode_leniently};
use super::{Endpoint, Parent, claims, provider, system_time};
use crate::policy::{Action, Grant, Jurisdiction, MAX_PATH_BYTES, Operations, Policy, Ttl};
use crate::secret::{Secret, sha256_hex};
use crate::text::{self, quoted};
use crate::{Error, Result};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::{Map, Value};
use std::time::SystemTime;
use zeroize::Zeroizing;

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
#[derive(Clone, Debug)]
pub struct Token {
    pub(super) jwt: Secret,
    pub(super) wrapping: Wrapping,
    pub(crate) header: Map<String, Value>,
    pub(crate) claims: Map<String, Value>,
}

impl Token {
    /// Finds and decodes a session token or a bare JWT, alone or inside a block in any output format.
    pub fn decode(text: &str) -> Result<Self> {
        let (jwt, wrapping) = paste::find_jwt(&text::tidy(text)?)?;
        let mut parts = jwt.expose().split('.');
        let header = json_object("header", parts.next())?;
        let claims = json_object("claims", parts.next())?;
        Ok(Self { jwt, wrapping, header, claims })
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
    pub fn to_policy(&self) -> Result<Policy> {
        if let Some(name) = self.unknown_claims().first() {
            let message = format!("the token has the unknown claim {}, which might narrow it", quoted(name));
            return Err(Error::new(message, "write the policy by hand"));
        }
        self.grant()?.to_policy()
    }

    pub(crate) fn fingerprint(&self) -> String {
        super::fingerprint(&Zeroizing::new(sha256_hex(self.jwt.expose().as_bytes())))
    }

    pub(super) fn algorithm(&self) -> Option<&str> {
        self.header.get("alg")?.as_str()
    }

    pub(crate) fn text(&self, claim: &str) -> Option<&str> {
        self.claims.get(claim)?.as_str()
    }

    pub(crate) fn time(&self, claim: &str) -> Option<i64> {
        self.claims.get(claim)?.as_i64()
    }

    pub(super) fn unknown_claims(&self) -> Vec<&str> {
        self.claims.keys().map(String::as_str).filter(|name| !claims::NAMES.contains(name)).collect()
    }

    pub(crate) fn grant(&self) -> Result<Grant> {
        let (prefixes, objects) = self.paths()?;
        let lifetime = self.time("exp").zip(self.time("iat")).map(|(exp, iat)| exp.saturating_sub(iat));
        let lifetime = lifetime.ok_or_else(|| malformed("iat and exp must be whole Unix seconds"))?;
        let endpoint = self.text("aud").and_then(|host| Endpoint::parse(host).ok());
        Ok(Grant {
            bucket: self.text("bucket").ok_or_else(|| malformed("bucket must be a string"))?.parse()?,
            jurisdiction: endpoint
                .and_then(|at| at.jurisdiction())
                .filter(|&found| found != Jurisdiction::Default),
            operations: self.operations()?,
            prefixes,
            objects,
            ttl: Ttl::from_seconds(lifetime.try_into().unwrap_or(0))?,
        })
    }

    fn operations(&self) -> Result<Operations> {
        let scope = self
            .claims
            .get("scope")
            .map(|scope| scope.as_str().ok_or_else(|| malformed("scope must be a string")));
        let scope = scope.transpose()?.map(str::parse).transpose()?;
        let Some(actions) = self.claims.get("actions") else {
            return scope
                .map(Operations::from_scope)
                .ok_or_else(|| malformed("there is neither scope nor actions"));
        };
        let actions: Result<Vec<Action>> =
            strings("actions", actions)?.iter().map(|name| name.parse()).collect();
        let actions = Operations::from_actions(actions?)?;
        Operations::narrowed(scope, actions)
    }

    fn paths(&self) -> Result<(Vec<String>, Vec<String>)> {
        const LISTS: [&str; 2] = ["prefixPaths", "objectPaths"];
        let Some(paths) = self.claims.get("paths") else { return Ok((Vec::new(), Vec::new())) };
        let paths = paths.as_object().filter(|paths| paths.keys().all(|key| LISTS.contains(&key.as_str())));
        let paths = paths
            .ok_or_else(|| malformed("paths must hold prefixPaths and objectPaths, and nothing else"))?;
        let [prefixes, objects] =
            LISTS.map(|name| paths.get(name).map_or(Ok(Vec::new()), |list| strings(name, list)));
        let (prefixes, objects) = (prefixes?, objects?);
        let mut all = prefixes.iter().chain(&objects);
        if all.clone().next().is_none() || all.clone().any(String::is_empty) {
            return Err(malformed(
                "paths has no path or an empty one, which R2 might read as the whole bucket",
            ));
        }
        if all.any(|path| path.len() > MAX_PATH_BYTES) {
            return Err(malformed("a path is over 1,024 bytes"));
        }
        Ok((prefixes, objects))
    }
}

fn json_object(part: &str, encoded: Option<&str>) -> Result<Map<String, Value>> {
    let json = decode_leniently(encoded.unwrap_or(""));
    serde_json::from_slice(&json).map_err(|error| {
        let problem = match error.classify() {
            serde_json::error::Category::Eof => "is cut short",
            _ if text::json::is_too_deep(&json) => text::json::TOO_DEEP,
            _ => "is damaged or cut short",
        };
        Error::new(format!("the token {problem} in its {part}"), "copy all of it again")
    })
}

fn strings(name: &str, list: &Value) -> Result<Vec<String>> {
    let items =
        list.as_array().and_then(|items| items.iter().map(|item| Some(item.as_str()?.to_owned())).collect());
    items.ok_or_else(|| malformed(&format!("{name} must be a list of strings")))
}

fn malformed(problem: &str) -> Error {
    Error::new(format!("malformed claims: {problem}"), "mint the token again")
}
