//! Cloudflare's Temporary Credentials API.

use super::http::{Cancel, Http, Reply, Request};
use crate::credential::{Credential, MAX_TOKEN_BYTES, Origin, Parent, Token};
use crate::policy::{Grant, Jurisdiction};
use crate::secret::Secret;
use crate::{Error, Result, system, text};
use serde_json::{Value, json};

const BASE_URL: &str = "https://api.cloudflare.com/client/v4";
/// The codes that an object-level bearer gets.
const NOT_ADMIN_CODES: [i64; 2] = [10_000, 10_002];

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
            http: Http::new(&origin, Cancel::default()),
            base_url: format!("{}{path}", origin.url()),
            token,
        })
    }

    pub fn mint(&self, parent: &Parent, grant: &Grant) -> Result<Credential> {
        parent.refuse_own_secret(grant)?;
        let url = format!("{}/accounts/{}/r2/temp-access-credentials", self.base_url, parent.account_id());
        let jurisdiction = grant.jurisdiction.or(parent.endpoint().jurisdiction());
        let mut bearer = Secret::from("Bearer ");
        bearer.push_str(self.token.expose());
        let mut headers = vec![
            ("authorization", bearer),
            ("accept", "application/json".into()),
            ("content-type", "application/json".into()),
        ];
        if let Some(jurisdiction) = jurisdiction.filter(|&named| named != Jurisdiction::Default) {
            headers.push(("cf-r2-jurisdiction", jurisdiction.name().into()));
        }
        let body = request_body(parent, grant).to_string().into_bytes();
        let reply = self.http.send(|| {
            Ok(Request { method: "POST", url: url.clone(), headers: headers.clone(), body: body.clone() })
        })?;

        let answer = serde_json::from_slice::<Value>(&reply.body).ok().filter(Value::is_object);
        let mut answer = answer.ok_or_else(|| self.http.foreign(&reply, "the API's JSON"))?;
        if !reply.is_success() || answer["success"] != true {
            return Err(self.refusal(&reply, &answer));
        }
        let mut take = |name| {
            self.checked(name, answer.get_mut("result").and_then(|result| result.get_mut(name)), parent)
        };
        let (access_key_id, secret_access_key, session_token) =
            (take("accessKeyId")?, take("secretAccessKey")?, take("sessionToken")?);
        // A token in another form is opaque, and then taken at its word.
        let decoded = Token::decode(session_token.expose()).ok();
        if decoded.as_ref().and_then(|token| token.grant().ok()).is_some_and(|given| is_wider(&given, grant))
        {
            let message = "the API returned a credential that is wider than the policy, so it is withheld";
            return Err(Error::outside(message, "mint with --via local"));
        }
        Ok(Credential {
            access_key_id: access_key_id.expose().to_owned(),
            secret_access_key,
            session_token,
            expires_at: decoded.and_then(|token| token.time("exp")).unwrap_or(grant.ttl.after(system::now())),
            endpoint: parent.endpoint_for(grant.jurisdiction).origin.url().to_owned(),
            bucket: grant.bucket.as_str().to_owned(),
        })
    }

    /// The output formats quote nothing, so a value must be plain before it goes into a shell line.
    fn checked(&self, name: &str, value: Option<&mut Value>, parent: &Parent) -> Result<Secret> {
        let value = match value.map(Value::take) {
            Some(Value::String(text)) => Secret::from(text),
            _ => Secret::default(),
        };
        let is_plain =
            value.expose().bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=._-".contains(&byte));
        let leaks = parent.secret().is_in(value.expose()) || self.token.is_in(value.expose());
        if is_plain && !leaks && (1..=MAX_TOKEN_BYTES).contains(&value.expose().len()) {
            return Ok(value);
        }
        Err(Error::outside(
            format!("the API's answer has no usable {name}"),
            "check CLOUDFLARE_BASE_URL, then try again",
        ))
    }

    fn refusal(&self, reply: &Reply, answer: &Value) -> Error {
        let errors = answer["errors"].as_array().map_or(&[][..], Vec::as_slice);
        let describe = |error: &Value| {
            let message =
                error["message"].as_str().unwrap_or("no message").replace(self.token.expose(), "[hidden]");
            let message: String = text::safe(&message).chars().take(300).collect();
            error["code"].as_i64().map_or(message.clone(), |code| format!("{message} (code {code})"))
        };
        let said: Vec<String> = errors.iter().take(5).map(describe).collect();
        let is_not_admin =
            errors.iter().any(|error| error["code"].as_i64().is_some_and(|c| NOT_ADMIN_CODES.contains(&c)));
        let help = if is_not_admin || matches!(reply.status, 401 | 403) {
            "the API takes only an admin-level token; an object-level parent still signs with --via local"
                .into()
        } else if reply.status == 429 {
            format!(
                "the limit is 1,200 requests in five minutes: {}, or use --via local",
                reply.when_to_retry()
            )
        } else if reply.is_busy() {
            reply.when_to_retry()
        } else {
            "check the bucket, its jurisdiction and the parent's access key ID".to_owned()
        };
        let said = if said.is_empty() { "no reason given".to_owned() } else { said.join("; ") };
        Error::outside(format!("Cloudflare answered {}: {said}", reply.status), help)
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

/// Older pages say that the API has no `actions`, so what it signed is compared with what was asked.
fn is_wider(given: &Grant, asked: &Grant) -> bool {
    let is_admin = |grant: &Grant| grant.operations.scope().is_some_and(|scope| scope.is_admin());
    let under_prefix = |path: &str| asked.prefixes().any(|prefix| path.starts_with(prefix));
    let paths_fit = !given.is_whole_bucket()
        && given.prefixes().all(under_prefix)
        && given.objects().all(|key| under_prefix(key) || asked.objects().any(|object| object == key));
    given.bucket != asked.bucket
        || !asked.operations.action_set().has_all(given.operations.action_set())
        || (is_admin(given) && !is_admin(asked))
        || !(paths_fit || asked.is_whole_bucket())
}
