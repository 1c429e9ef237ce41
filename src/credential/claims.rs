//! The JSON inside a token. The preview and the signer both take it from here.

use super::Parent;
use crate::policy::Grant;

pub(crate) const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
pub(super) const USUAL_BYTES: usize = 512;
pub(crate) const NAMES: [&str; 9] =
    ["bucket", "scope", "actions", "paths", "sub", "iss", "aud", "iat", "exp"];

/// The claims for a grant minted at `now`, as the bytes that are signed.
pub(crate) fn to_json(parent: &Parent, grant: &Grant, now: i64) -> Vec<u8> {
    let mut claims = Vec::with_capacity(USUAL_BYTES);
    append(parent, grant, now, &mut claims);
    claims
}

/// Paths go through the JSON encoder. Every other string is validated to need no escaping, and is
/// written as it is, for speed.
pub(super) fn append(parent: &Parent, grant: &Grant, now: i64, to: &mut Vec<u8>) {
    let mut json = Json(to);
    json.plain([r#"{"bucket":""#, grant.bucket.as_str()]);
    if let Some(scope) = grant.operations.scope() {
        json.plain([r#"","scope":""#, scope.name(), "\""]);
    } else {
        for (index, action) in grant.operations.actions().enumerate() {
            json.plain([if index == 0 { r#"","actions":[""# } else { r#"",""# }, action.name()]);
        }
        json.plain(["\"]"]);
    }
    if !grant.is_whole_bucket() {
        json.plain([r#","paths":{"prefixPaths":"#]).encoded(&grant.prefixes);
        json.plain([r#","objectPaths":"#]).encoded(&grant.objects).plain(["}"]);
    }
    json.plain([r#","sub":""#, parent.account_id(), r#"","iss":""#, parent.access_key_id()]);
    json.plain([r#"","aud":""#, parent.endpoint_for(grant.jurisdiction).origin.host()]);
    json.plain([r#"","iat":"#])
        .encoded(&now)
        .plain([r#","exp":"#])
        .encoded(&grant.ttl.after(now))
        .plain(["}"]);
}

struct Json<'a>(&'a mut Vec<u8>);

impl Json<'_> {
    #[inline]
    fn plain<const N: usize>(&mut self, parts: [&str; N]) -> &mut Self {
        parts.iter().for_each(|part| self.0.extend_from_slice(part.as_bytes()));
        self
    }

    fn encoded(&mut self, value: &impl serde::Serialize) -> &mut Self {
        serde_json::to_writer(&mut *self.0, value).expect("strings and numbers always serialise into memory");
        self
    }
}
