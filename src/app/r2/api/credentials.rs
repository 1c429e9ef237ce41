//! The Temporary Credentials API.

use super::{Answer, Api, BAD_TOKEN_CODES};
use crate::app::os::known_secrets::Secrets;
use crate::app::r2::guard::{self, OpaqueToken};
use crate::credential::{Credential, Parent};
use crate::error::Remedy;
use crate::policy::{Grant, Jurisdiction};
use crate::{Error, ErrorKind, Finding, Result};
use serde_json::{Value, json};

const NO_SUBSCRIPTION_CODE: i64 = 10_042;

impl Api {
    pub fn mint(&self, parent: &Parent, grant: &Grant) -> Result<(Credential, Option<OpaqueToken>)> {
        let secrets = Secrets::default().and([parent.secret(), &self.token]);
        secrets.refuse_in(grant.signed_texts())?;

        let path = format!("/accounts/{}/r2/temp-access-credentials", parent.account_id());
        let jurisdiction =
            grant.jurisdiction.or(parent.jurisdiction()).filter(|&named| named != Jurisdiction::Default);
        let reply = self.http.send(|| {
            let mut request = self.request("POST", &path, Some(&request_body(parent, grant)));
            request.headers.extend(jurisdiction.map(|named| ("cf-r2-jurisdiction", named.name().into())));
            Ok(request)
        })?;

        let mut answer = self.read(reply)?;
        if !answer.is_success() {
            return Err(
                Error::from(with_advice(answer.refusal(&secrets), &answer)).of_kind(ErrorKind::Outside)
            );
        }

        let access_key_id = answer.take_plain("accessKeyId", &secrets)?;
        let secret_access_key = answer.take_plain("secretAccessKey", &secrets)?;
        let session_token = answer.take_plain("sessionToken", &secrets)?;
        let passed = guard::check(session_token.expose(), parent, grant, answer.server_now())?;

        let credential = Credential {
            access_key_id: access_key_id.expose().to_owned(),
            secret_access_key,
            session_token,
            expires_at: passed.expires_at,
            endpoint: parent.endpoint_for(grant.jurisdiction).origin.url().to_owned(),
            bucket: grant.bucket.as_str().to_owned(),
        };
        Ok((credential, passed.doubt))
    }
}

/// Names every cause that fits, since the answers do not tell them apart.
fn with_advice(refusal: Finding, answer: &Answer) -> Finding {
    const BAD_TOKEN: &str = "the API token is missing, wrong, expired, revoked or for another account, or else it is not \
        admin-level, which the API needs; with an object-level parent, ";
    const NO_SUBSCRIPTION: &str = "the account has no R2 subscription: check the account ID, or enable R2";

    if let Some(cause) = answer.evident_cause() {
        return refusal.fix(cause);
    }

    let (reply, codes) = (&answer.reply, answer.codes());
    let mut causes = Vec::new();
    if codes.contains(&NO_SUBSCRIPTION_CODE) {
        causes.push(NO_SUBSCRIPTION);
    }
    let is_unexplained = causes.is_empty() && matches!(reply.status, 401 | 403);
    if is_unexplained || codes.iter().any(|code| BAD_TOKEN_CODES.contains(code)) {
        causes.push(BAD_TOKEN);
    }

    if causes.contains(&BAD_TOKEN) {
        refusal.fix_by(&causes.join("; also, "), Remedy::new(Remedy::MINT_LOCALLY))
    } else if !causes.is_empty() {
        refusal.fix(NO_SUBSCRIPTION)
    } else if reply.status == 429 {
        let limit = format!("the limit is 1,200 requests in five minutes: {}, or ", reply.when_to_retry());
        refusal.fix_by(&limit, Remedy::new(Remedy::MINT_LOCALLY))
    } else if reply.is_busy() {
        refusal.fix(reply.when_to_retry())
    } else {
        refusal.fix("check the bucket, its jurisdiction and the parent's access key ID")
    }
}

fn request_body(parent: &Parent, grant: &Grant) -> Value {
    let mut body = json!({
        "bucket": grant.bucket.as_str(),
        "parentAccessKeyId": parent.access_key_id(),
        "ttlSeconds": grant.ttl.seconds(),
    });
    match grant.operations.scope() {
        Some(scope) => body["permission"] = scope.name().into(),
        None => body["actions"] = grant.operations.action_set().names().into(),
    }
    for (name, paths) in [("prefixes", &grant.prefixes), ("objects", &grant.objects)] {
        if !paths.is_empty() {
            body[name] = paths.clone().into();
        }
    }
    body
}
