//! Cloudflare's REST API: how it is called, and how its answers are read.

mod credentials;
mod identity;
pub(crate) mod token;
mod token_refusals;
pub(crate) mod token_routes;

pub(crate) use token_refusals::PERMISSION;

use super::http::{Http, Reply, Request};
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::os::known_secrets::Secrets;
use crate::credential::endpoint::Origin;
use crate::policy::MAX_TOKEN_BYTES;
use crate::secret::Secret;
use crate::{Error, Finding, Result, text};
use serde::de::DeserializeOwned;
use serde_json::Value;

const BASE_URL: &str = "https://api.cloudflare.com/client/v4";
/// For a bearer that is missing, wrong, revoked or object-level.
const BAD_TOKEN_CODES: [i64; 2] = [10_000, 10_002];
const MOST_ERRORS_SHOWN: usize = 5;
const LONGEST_MESSAGE: usize = 300;

#[derive(Clone)]
pub(crate) struct Api {
    http: Http,
    base_url: String,
    token: Secret,
}

/// A reply that is the API's JSON, whatever it says.
struct Answer {
    reply: Reply,
    json: Value,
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

    pub fn token(&self) -> &Secret {
        &self.token
    }

    fn secrets(&self) -> Secrets {
        Secrets::default().and([&self.token])
    }

    fn ask(&self, method: &'static str, path: &str) -> Result<Answer> {
        self.read(self.http.send(|| Ok(self.request(method, path, None)))?)
    }

    fn request(&self, method: &'static str, path: &str, body: Option<&Value>) -> Request {
        let mut bearer = Secret::from("Bearer ");
        bearer.push_str(self.token.expose());

        let mut headers = vec![("authorization", bearer), ("accept", "application/json".into())];
        headers.extend((method != "GET").then(|| ("content-type", "application/json".into())));

        let body = body.map(|json| json.to_string().into_bytes()).unwrap_or_default();
        Request { method, url: format!("{}{path}", self.base_url), headers, body }
    }

    fn read(&self, reply: Reply) -> Result<Answer> {
        match serde_json::from_slice::<Value>(&reply.body) {
            Ok(json) if json.is_object() => Ok(Answer { reply, json }),
            _ => Err(self.http.foreign(&reply, "the API's JSON")),
        }
    }
}

impl Answer {
    fn is_success(&self) -> bool {
        self.reply.is_success() && self.json["success"] == true
    }

    /// With no Date header, our own clock is the best that there is.
    fn server_now(&self) -> i64 {
        os::now().saturating_sub(self.reply.clock_ahead.unwrap_or(0))
    }

    /// `what` names it in the error.
    fn result<T: DeserializeOwned>(&self, what: &str) -> Result<T> {
        T::deserialize(&self.json["result"]).map_err(|_| unusable(what))
    }

    fn errors(&self) -> &[Value] {
        self.json["errors"].as_array().map_or(&[], Vec::as_slice)
    }

    fn codes(&self) -> Vec<i64> {
        self.errors().iter().filter_map(|error| error["code"].as_i64()).collect()
    }

    /// What the answer's codes leave no doubt about.
    fn evident_cause(&self) -> Option<&'static str> {
        let chained = self.errors().iter().flat_map(|error| error["error_chain"].as_array()).flatten();
        let mut codes = self.codes().into_iter().chain(chained.filter_map(|error| error["code"].as_i64()));

        codes.find_map(|code| match code {
        9109 => Some("the API token has an address filter that leaves this machine out: change the filter, or the machine"),
        6003 | 6111 => Some("the API token is malformed: give its value alone, and all of it"),
        _ => None,
    })
    }

    /// What Cloudflare said, with no advice yet.
    fn refusal(&self, secrets: &Secrets) -> Finding {
        let describe = |error: &Value| {
            let message = secrets.hide(error["message"].as_str().unwrap_or("no message"));
            let message: String = text::safe(&message).chars().take(LONGEST_MESSAGE).collect();
            match error["code"].as_i64() {
                Some(code) => format!("{message} (code {code})"),
                None => message,
            }
        };

        let said: Vec<String> = self.errors().iter().take(MOST_ERRORS_SHOWN).map(describe).collect();
        let said = if said.is_empty() { "no reason given".to_owned() } else { said.join("; ") };
        Finding::error(format!("Cloudflare answered {}: {said}", self.reply.status))
    }

    /// The output formats quote nothing, so a value must be plain before it goes into a shell line.
    fn take_plain(&mut self, name: &str, secrets: &Secrets) -> Result<Secret> {
        let value = match self.json.pointer_mut(&format!("/result/{name}")).map(Value::take) {
            Some(Value::String(text)) => Secret::from(text),
            _ => Secret::default(),
        };

        let text = value.expose();
        let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=._-".contains(&byte));
        if !is_plain || !(1..=MAX_TOKEN_BYTES).contains(&text.len()) || secrets.are_in(text) {
            return Err(unusable(name));
        }
        Ok(value)
    }
}

fn unusable(part: &str) -> Error {
    Error::outside(
        format!("the API's answer has no usable {part}"),
        "check CLOUDFLARE_BASE_URL, then try again",
    )
}
