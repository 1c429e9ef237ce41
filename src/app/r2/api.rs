//! Cloudflare's Temporary Credentials API.

use super::guard::{self, Doubt};
use super::http::{Http, Reply, Request};
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::os::known_secrets::Secrets;
use crate::credential::{Credential, Origin, Parent};
use crate::error::Remedy;
use crate::policy::{Grant, Jurisdiction, MAX_TOKEN_BYTES};
use crate::secret::Secret;
use crate::{Error, ErrorKind, Finding, Result, text};
use serde_json::{Value, json};

const BASE_URL: &str = "https://api.cloudflare.com/client/v4";
/// For a bearer that is missing, wrong, revoked or object-level.
const BAD_TOKEN_CODES: [i64; 2] = [10_000, 10_002];
const NO_SUBSCRIPTION_CODE: i64 = 10_042;
const MOST_ERRORS_SHOWN: usize = 5;
const LONGEST_MESSAGE: usize = 300;

pub(crate) struct Api {
    http: Http,
    base_url: String,
    token: Secret,
}

pub(crate) fn check_api_token(token: &Secret) -> Result<()> {
    if token.expose().bytes().all(|byte| byte.is_ascii_graphic()) {
        return Ok(());
    }
    Err(Error::new("the API token holds a space or an unusual character", "give the token's value alone"))
}

impl Api {
    pub fn new(base_url: Option<&str>, token: Secret) -> Result<Self> {
        check_api_token(&token)?;
        let (origin, path) = Origin::parse(base_url.unwrap_or(BASE_URL)).map_err(|error| {
            error.with_fix(&format!("write it like {BASE_URL}")).in_file("CLOUDFLARE_BASE_URL")
        })?;
        Ok(Self {
            http: Http::new(&origin, Cancel::default())?,
            base_url: format!("{}{path}", origin.url()),
            token,
        })
    }

    pub fn cancelled_by(self, cancel: Cancel) -> Self {
        Self { http: self.http.cancelled_by(cancel), ..self }
    }

    pub fn mint(&self, parent: &Parent, grant: &Grant) -> Result<(Credential, Option<Doubt>)> {
        let secrets = Secrets::default().and([parent.secret(), &self.token]);
        secrets.refuse_in(grant.signed_texts())?;

        let reply = self.http.send(|| Ok(self.request(parent, grant)))?;
        let mut answer = match serde_json::from_slice::<Value>(&reply.body) {
            Ok(answer) if answer.is_object() => answer,
            _ => return Err(self.http.foreign(&reply, "the API's JSON")),
        };
        if !reply.is_success() || answer["success"] != true {
            return Err(refusal(&reply, &answer, &secrets));
        }

        let access_key_id = take_plain("accessKeyId", &mut answer, &secrets)?;
        let secret_access_key = take_plain("secretAccessKey", &mut answer, &secrets)?;
        let session_token = take_plain("sessionToken", &mut answer, &secrets)?;

        // With no Date header, our own clock is the best that there is.
        let server_now = os::now().saturating_sub(reply.clock_ahead.unwrap_or(0));
        let passed = guard::check(session_token.expose(), parent, grant, server_now)?;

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

    fn request(&self, parent: &Parent, grant: &Grant) -> Request {
        let mut bearer = Secret::from("Bearer ");
        bearer.push_str(self.token.expose());
        let mut headers = vec![
            ("authorization", bearer),
            ("accept", "application/json".into()),
            ("content-type", "application/json".into()),
        ];

        let jurisdiction = grant.jurisdiction.or(parent.jurisdiction());
        if let Some(jurisdiction) = jurisdiction.filter(|&named| named != Jurisdiction::Default) {
            headers.push(("cf-r2-jurisdiction", jurisdiction.name().into()));
        }

        let url = format!("{}/accounts/{}/r2/temp-access-credentials", self.base_url, parent.account_id());
        Request { method: "POST", url, headers, body: request_body(parent, grant).to_string().into_bytes() }
    }
}

/// The output formats quote nothing, so a value must be plain before it goes into a shell line.
fn take_plain(name: &str, answer: &mut Value, secrets: &Secrets) -> Result<Secret> {
    let value = match answer.pointer_mut(&format!("/result/{name}")).map(Value::take) {
        Some(Value::String(text)) => Secret::from(text),
        _ => Secret::default(),
    };

    let text = value.expose();
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=._-".contains(&byte));
    if !is_plain || !(1..=MAX_TOKEN_BYTES).contains(&text.len()) || secrets.are_in(text) {
        let message = format!("the API's answer has no usable {name}");
        return Err(Error::outside(message, "check CLOUDFLARE_BASE_URL, then try again"));
    }
    Ok(value)
}

fn refusal(reply: &Reply, answer: &Value, secrets: &Secrets) -> Error {
    let errors = answer["errors"].as_array().map_or(&[][..], Vec::as_slice);
    let describe = |error: &Value| {
        let message = secrets.hide(error["message"].as_str().unwrap_or("no message"));
        let message: String = text::safe(&message).chars().take(LONGEST_MESSAGE).collect();
        match error["code"].as_i64() {
            Some(code) => format!("{message} (code {code})"),
            None => message,
        }
    };

    let said: Vec<String> = errors.iter().take(MOST_ERRORS_SHOWN).map(describe).collect();
    let said = if said.is_empty() { "no reason given".to_owned() } else { said.join("; ") };
    let codes: Vec<i64> = errors.iter().filter_map(|error| error["code"].as_i64()).collect();
    let refusal = Finding::error(format!("Cloudflare answered {}: {said}", reply.status));
    Error::from(with_advice(refusal, reply, &codes)).of_kind(ErrorKind::Outside)
}

/// Names every cause that fits, since the answers do not tell them apart.
fn with_advice(refusal: Finding, reply: &Reply, codes: &[i64]) -> Finding {
    const BAD_TOKEN: &str = "the API token is missing, wrong, revoked or for another account, or else it is not \
        admin-level, which the API needs; with an object-level parent, ";
    const NO_SUBSCRIPTION: &str = "the account has no R2 subscription: check the account ID, or enable R2";

    let mut causes = Vec::new();
    if codes.contains(&NO_SUBSCRIPTION_CODE) {
        causes.push(NO_SUBSCRIPTION);
    }
    let is_unexplained = causes.is_empty() && matches!(reply.status, 401 | 403);
    if is_unexplained || codes.iter().any(|code| BAD_TOKEN_CODES.contains(code)) {
        causes.push(BAD_TOKEN);
    }

    if causes.contains(&BAD_TOKEN) {
        refusal.fix_by(&causes.join("; also, "), Remedy::MintLocally)
    } else if !causes.is_empty() {
        refusal.fix(NO_SUBSCRIPTION)
    } else if reply.status == 429 {
        let limit = format!("the limit is 1,200 requests in five minutes: {}, or ", reply.when_to_retry());
        refusal.fix_by(&limit, Remedy::MintLocally)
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
