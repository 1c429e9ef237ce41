//! The JSON inside a token. The preview and the signer both take it from here.

use super::Parent;
use crate::policy::{Grant, Operations};
use serde::{Serialize, Serializer};

pub(crate) const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
pub(crate) const NAMES: [&str; 9] =
    ["bucket", "scope", "actions", "paths", "sub", "iss", "aud", "iat", "exp"];

#[derive(Serialize)]
struct Claims<'a> {
    bucket: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    actions: Option<ActionNames>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<PathsClaim<'a>>,
    sub: &'a str,
    iss: &'a str,
    aud: &'a str,
    iat: i64,
    exp: i64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PathsClaim<'a> {
    prefix_paths: &'a [String],
    object_paths: &'a [String],
}

struct ActionNames(Operations);

impl Serialize for ActionNames {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.actions().map(crate::policy::Action::name))
    }
}

/// The claims for a grant minted at `now`, as the bytes that are signed.
pub(crate) fn to_json(parent: &Parent, grant: &Grant, now: i64) -> Vec<u8> {
    let endpoint = parent.endpoint_for(grant.jurisdiction);
    let scope = grant.operations.scope();
    let claims = Claims {
        bucket: grant.bucket.as_str(),
        scope: scope.map(|scope| scope.name()),
        actions: scope.is_none().then_some(ActionNames(grant.operations)),
        paths: (!grant.is_whole_bucket())
            .then_some(PathsClaim { prefix_paths: &grant.prefixes, object_paths: &grant.objects }),
        sub: parent.account_id(),
        iss: parent.access_key_id(),
        aud: endpoint.origin.host(),
        iat: now,
        exp: grant.ttl.after(now),
    };
    let mut json = Vec::with_capacity(512);
    serde_json::to_writer(&mut json, &claims).expect("strings and numbers always serialise into memory");
    json
}
