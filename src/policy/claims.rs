//! The JSON inside a token, and how large the token comes to.

use super::bucket::Jurisdiction;
use super::grant::Grant;
use crate::error::Error;
use serde::Serialize;

pub(crate) const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
pub(crate) const NAMES: [&str; 9] =
    ["bucket", "scope", "actions", "paths", "sub", "iss", "aud", "iat", "exp"];
pub(crate) const TOKEN_PREFIX: &str = "jwt/";
/// An HS256 signature in unpadded base64.
pub(crate) const SIGNATURE_LENGTH: usize = 43;
/// The longest session token that is minted or read.
pub(crate) const MAX_TOKEN_BYTES: usize = 64 * 1024;
pub(super) const FEWER_PATHS: &str = "cover the paths with fewer prefixes, or split the policy";
pub(crate) const R2_DOMAIN: &str = ".r2.cloudflarestorage.com";

/// What a token says of its parent.
#[derive(Clone, Copy)]
pub(crate) struct Issuer<'a> {
    pub account_id: &'a str,
    pub access_key_id: &'a str,
    pub host: &'a str,
}

#[derive(Serialize)]
struct Claims<'a> {
    bucket: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    actions: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<PathClaims<'a>>,
    sub: &'a str,
    iss: &'a str,
    aud: &'a str,
    iat: i64,
    exp: i64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PathClaims<'a> {
    prefix_paths: &'a [String],
    object_paths: &'a [String],
}

impl Grant {
    /// The bytes that are signed for a mint at `now`.
    pub(crate) fn claims(&self, issuer: Issuer<'_>, now: i64) -> Vec<u8> {
        const USUAL_BYTES: usize = 512;
        let scope = self.operations.scope();
        let paths = PathClaims { prefix_paths: &self.prefixes, object_paths: &self.objects };
        let claims = Claims {
            bucket: self.bucket.as_str(),
            scope: scope.map(|scope| scope.name()),
            actions: scope.is_none().then(|| self.operations.action_set().names()),
            paths: (!self.is_whole_bucket()).then_some(paths),
            sub: issuer.account_id,
            iss: issuer.access_key_id,
            aud: issuer.host,
            iat: now,
            exp: self.ttl.after(now),
        };

        let mut json = Vec::with_capacity(USUAL_BYTES);
        serde_json::to_writer(&mut json, &claims).expect("strings and numbers are always JSON");
        json
    }

    /// The session token's length on R2's host.
    pub(crate) fn token_bytes(&self) -> usize {
        const TEN_DIGIT_TIME: i64 = 1_000_000_000;
        let id = "0".repeat(32);
        let host = r2_host(&id, self.jurisdiction.unwrap_or(Jurisdiction::Default));
        let claims = self.claims(Issuer { account_id: &id, access_key_id: &id, host: &host }, TEN_DIGIT_TIME);
        token_length(claims.len())
    }
}

pub(crate) fn r2_host(account_id: &str, jurisdiction: Jurisdiction) -> String {
    match jurisdiction {
        Jurisdiction::Default => format!("{account_id}{R2_DOMAIN}"),
        other => format!("{account_id}.{other}{R2_DOMAIN}"),
    }
}

/// That of the session token, for claims of this many bytes.
pub(crate) fn token_length(claims: usize) -> usize {
    let unpadded = |bytes: usize| (bytes * 4).div_ceil(3);
    let jwt = unpadded(HEADER.len()) + 1 + unpadded(claims) + 1 + SIGNATURE_LENGTH;
    (TOKEN_PREFIX.len() + jwt).div_ceil(3) * 4
}

pub(crate) fn token_too_large() -> Error {
    Error::new("the session token would be over the limit of 64 KiB", FEWER_PATHS)
}

#[cfg(test)]
mod tests {
    use crate::credential::Parent;
    use crate::policy::{Jurisdiction, Policy, Vars, random};
    use proptest::prelude::*;
    use proptest::{option, sample};

    #[test]
    fn the_size_is_that_of_the_signed_token() {
        let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap();
        let policies = random::policies(&["a/", "\"", "\\", "é", "\n", "\u{1}", "😀", "${x}", "$${"]);
        let places = option::of(sample::select(&Jurisdiction::ALL[..]));

        let property = |(policy, jurisdiction)| {
            let policy = Policy { jurisdiction, ..policy };
            let vars = policy.variables().into_iter().fold(Vars::new(), |vars, name| vars.with(name, "x"));
            let grant = policy.fill_unchecked(&vars).unwrap();

            let length = parent.mint(&grant, std::time::SystemTime::now()).unwrap().session_token().len();
            prop_assert_eq!((policy.least_token_bytes(), grant.token_bytes()), (length, length));
            Ok(())
        };
        random::runner(300).run(&(policies, places), property).unwrap();
    }
}
