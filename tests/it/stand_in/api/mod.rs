//! Cloudflare's REST API, as far as r2mint uses it: the token routes and temporary credentials.
//!
//! Its error codes are made up, except those that Cloudflare is known to give for a bad bearer or a token that manages tokens.

mod credentials;
pub mod tokens;

use super::ACCOUNT_ID;
use super::token::query_value;
use jiff::Timestamp;
use serde_json::{Value, json};
use std::time::{Duration, Instant};
use tokens::{ACCOUNT_TOKENS, ADMIN_READ, ADMIN_WRITE, Token, USER_TOKENS, sha256_hex};

pub const BASE_PATH: &str = "/client/v4";

/// The status and the body.
pub type Answer = (u16, String);
/// Sees each call before it takes effect, and may answer in its place.
type Interceptor = Box<dyn FnMut(&Call) -> Option<Answer> + Send>;

#[derive(Clone, Debug)]
pub struct Call {
    pub method: String,
    pub uri: hyper::Uri,
    pub host: String,
    pub bearer: String,
    pub content_type: String,
    pub body: Value,
}

pub struct Api {
    pub tokens: Vec<Token>,
    /// How long S3 refuses a new token.
    pub delay: Duration,
    /// How long S3 still takes a deleted one.
    pub lag: Duration,
    /// Each with the end of its lag.
    deleted: Vec<(Token, Instant)>,
    /// A bearer lists and reads only the tokens that it has made.
    pub lists_self: bool,
    pub longest_page: usize,
    pub interceptor: Option<Interceptor>,
    pub calls: Vec<Call>,
    made: usize,
}

impl Default for Api {
    fn default() -> Self {
        Self {
            tokens: tokens::at_the_start(),
            delay: Duration::ZERO,
            lag: Duration::ZERO,
            deleted: Vec::new(),
            lists_self: false,
            longest_page: 50,
            interceptor: None,
            calls: Vec::new(),
            made: 0,
        }
    }
}

pub fn success(result: Value) -> Answer {
    (200, json!({ "success": true, "errors": [], "messages": [], "result": result }).to_string())
}

pub fn failure(status: u16, code: u32, message: &str) -> Answer {
    let errors = [json!({ "code": code, "message": message })];
    (status, json!({ "success": false, "errors": errors, "messages": [], "result": null }).to_string())
}

impl Api {
    /// The token that S3 knows by an ID in this text.
    pub fn parent_in(&self, signer: &str, now: Timestamp) -> Option<&Token> {
        let lagging = self.deleted.iter().filter(|(_, end)| Instant::now() < *end).map(|(token, _)| token);
        let named = self.tokens.iter().chain(lagging).find(|token| signer.contains(&token.id));
        named.filter(|token| token.status(now) == "active" && token.known_from <= Instant::now())
    }

    pub fn answer(&mut self, call: Call, now: Timestamp) -> Answer {
        let intercepted = self.interceptor.as_mut().and_then(|interceptor| interceptor(&call));
        let answer = intercepted.unwrap_or_else(|| self.route(&call, now));

        self.calls.push(call);
        answer
    }

    fn route(&mut self, call: &Call, now: Timestamp) -> Answer {
        if call.bearer.len() < 40 {
            let error = json!({ "code": 6_003, "message": "Invalid request headers", "error_chain": [{ "code": 6_111 }] });
            return (400, json!({ "success": false, "errors": [error] }).to_string());
        }
        let secret = sha256_hex(&call.bearer);
        let bearer = self.tokens.iter().find(|token| token.secret == secret);
        let Some(bearer) = bearer.cloned() else { return failure(401, 10_000, "Authentication error") };

        let path: Vec<&str> = call.uri.path()[BASE_PATH.len()..].split('/').skip(1).collect();
        let is_verifying = path.last() == Some(&"verify");
        match path.as_slice() {
            _ if !is_verifying && bearer.status(now) != "active" => {
                failure(401, 10_000, "Authentication error")
            }
            _ if !is_verifying && bearer.details["condition"]["request_ip"].is_object() => {
                failure(403, 9_109, "Cannot use the access token from location")
            }
            ["accounts"] => success(json!([{ "id": ACCOUNT_ID, "name": "Stand-in" }])),
            ["accounts", ACCOUNT_ID, "r2", "temp-access-credentials"] => self.mint(call, &bearer, now),
            ["accounts", ACCOUNT_ID, "tokens", rest @ ..] => self.manage(call, &bearer, false, rest, now),
            ["user", "tokens", rest @ ..] => self.manage(call, &bearer, true, rest, now),
            ["accounts", ..] => failure(403, 10_000, "Authentication error"),
            _ => failure(404, 7_000, "No route for that URI"),
        }
    }

    fn mint(&self, call: &Call, bearer: &Token, now: Timestamp) -> Answer {
        if !bearer.has_any(&[ADMIN_READ, ADMIN_WRITE], None) {
            return failure(403, 10_000, "Authentication error");
        }

        let parent = self.tokens.iter().find(|token| call.body["parentAccessKeyId"] == token.id);
        let minted =
            parent.and_then(|parent| credentials::mint(&call.body, parent, &call.host, now.as_second()));
        minted.map_or_else(|| failure(400, 1, "Malformed request"), success)
    }

    fn manage(
        &mut self,
        call: &Call,
        bearer: &Token,
        is_users: bool,
        rest: &[&str],
        now: Timestamp,
    ) -> Answer {
        if rest == ["verify"] {
            return match bearer.is_users == is_users {
                true => success(json!({ "id": bearer.id, "status": bearer.status(now) })),
                false => failure(401, 10_000, "Invalid API Token"),
            };
        }

        let may_manage = match is_users {
            true => bearer.is_users && bearer.has_any(&[USER_TOKENS], None),
            false => bearer.has_any(&[ACCOUNT_TOKENS], None),
        };
        if !may_manage {
            return failure(403, 10_000, "Unauthorized to access requested resource");
        }

        let place = |id: &str| {
            self.tokens.iter().position(|token| token.id == id && self.shows(token, bearer, is_users))
        };
        match (call.method.as_str(), rest, rest.first().and_then(|id| place(id))) {
            ("GET", ["permission_groups"], _) => success(tokens::groups()),
            ("GET", [], _) => self.list(call, bearer, is_users, now),
            ("POST", [], _) => self.create(&call.body, bearer, is_users, now),
            ("GET", [_], Some(place)) => success(self.tokens[place].shown(now)),
            ("DELETE", [_], Some(place)) => {
                let token = self.tokens.remove(place);
                self.deleted.push((token.clone(), Instant::now() + self.lag));
                success(json!({ "id": token.id }))
            }
            _ => failure(404, 2, "Token not found"),
        }
    }

    fn shows(&self, token: &Token, bearer: &Token, is_users: bool) -> bool {
        token.is_users == is_users && (!self.lists_self || token.maker == bearer.id)
    }

    fn list(&self, call: &Call, bearer: &Token, is_users: bool, now: Timestamp) -> Answer {
        let number = |name, default| {
            query_value(&call.uri, name).and_then(|text| text.parse().ok()).unwrap_or(default)
        };
        let (page, size) = (number("page", 1).max(1), number("per_page", 20).min(self.longest_page));
        let shows_expired = query_value(&call.uri, "include_expired").is_some_and(|text| text == "true");

        let is_listed = |token: &&Token| {
            self.shows(token, bearer, is_users) && (shows_expired || token.status(now) != "expired")
        };
        let listed = self.tokens.iter().filter(is_listed);
        let result: Vec<Value> =
            listed.clone().skip((page - 1) * size).take(size).map(|token| token.shown(now)).collect();

        let info =
            json!({ "page": page, "per_page": size, "count": result.len(), "total_count": listed.count() });
        (
            200,
            json!({ "success": true, "errors": [], "messages": [], "result": result, "result_info": info })
                .to_string(),
        )
    }

    fn create(&mut self, details: &Value, bearer: &Token, is_users: bool, now: Timestamp) -> Answer {
        if !tokens::is_well_formed(details) {
            return failure(400, 1, "Malformed request");
        }
        if tokens::manages_tokens(details) {
            return failure(
                400,
                1_001,
                "sub-token is not allowed to have permissions to manage other tokens",
            );
        }
        if self.tokens.iter().filter(|token| token.is_users == is_users).count()
            >= if is_users { 50 } else { 500 }
        {
            return failure(400, 3, "Refused");
        }

        self.made += 1;
        let value = format!("cfat_MadeUp{}", &sha256_hex(&format!("{} {now}", self.made))[..42]);
        let token = Token {
            is_users,
            maker: bearer.id.clone(),
            known_from: Instant::now() + self.delay,
            ..Token::new(&value, details.clone())
        };

        let mut result = token.shown(now);
        result["value"] = value.into();
        self.tokens.push(token);
        success(result)
    }
}
