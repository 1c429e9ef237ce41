//! Cloudflare's REST API: the Temporary Credentials API, and the routes for an account's tokens.
//!
//! An error's code is Cloudflare's where that is known, and otherwise 0.

use super::account::{ADMIN_READ, ADMIN_WRITE, ApiToken, GROUPS, Group, MANAGE_TOKENS, new_id, new_value};
use super::answers::{self, Outcome, not_implemented, refusal};
use super::store::Store;
use crate::app::gateway::body::{self, Body};
use crate::app::gateway::refusal::Refusal;
use crate::app::gateway::target::Target;
use crate::app::os;
use crate::credential::Parent;
use crate::policy::{Grant, Operations, Ttl};
use crate::secret::sha256_hex;
use crate::text::rfc3339;
use hyper::http::request::Parts;
use hyper::{Response, StatusCode};
use serde::Deserialize;
use serde_json::{Value, json};

/// The path `/client/v4/`, read as a bucket and the start of a key.
const BASE: (&str, &str) = ("client", "v4/");
const MOST_TOKENS: usize = 500;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct MintRequest {
    bucket: String,
    parent_access_key_id: String,
    ttl_seconds: Option<f64>,
    permission: Option<String>,
    actions: Option<Vec<String>>,
    prefixes: Option<Vec<String>>,
    objects: Option<Vec<String>>,
}

/// A request that is signed for S3 may be for a bucket named `client`.
pub(super) fn is_meant(head: &Parts, target: &Target) -> bool {
    let is_signed =
        head.headers.get("authorization").is_some_and(|value| value.as_bytes().starts_with(b"AWS"));
    target.bucket == BASE.0
        && target.key.starts_with(BASE.1)
        && !is_signed
        && target.parameter("X-Amz-Signature").is_none()
}

pub(super) fn of_refusal(refusal: &Refusal) -> Response<Body> {
    let error = json!({ "code": refusal.code.parse::<u32>().unwrap_or(0), "message": refusal.message });
    let answer = json!({ "success": false, "errors": [error], "messages": [], "result": null });
    answers::with_reason(body::response(refusal.status, "application/json", answer.to_string()), refusal)
}

fn bad_request(cause: impl AsRef<str>) -> Refusal {
    refusal(400, "0", cause)
}

pub(super) fn answer(
    store: &Store,
    account_id: &str,
    head: &Parts,
    target: &Target,
    body: &[u8],
) -> answers::Answer {
    let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let secret = sha256_hex(header("authorization").trim_start_matches("Bearer ").as_bytes());
    let bearer = store.tokens("WHERE secret = ?", [secret])?.pop();
    let bearer = bearer.ok_or_else(|| {
        refusal(401, "10000", "the bearer is not the value of one of this server's API tokens")
    })?;
    let require = |groups: &[Group]| match bearer.status() {
        "active" if bearer.has_any(groups, account_id, "") => Ok(()),
        "active" => Err(refusal(403, "10000", format!("the API token lacks the permission {}", groups[0].0))),
        status => Err(refusal(401, "10000", format!("the API token is {status}"))),
    };

    let mut answer = json!({ "success": true, "errors": [], "messages": [] });
    let path: Vec<&str> = target.key[BASE.1.len()..].split('/').collect();
    answer["result"] = match (head.method.as_str(), path.as_slice()) {
        ("GET", ["accounts"]) => json!([{ "id": account_id, "name": "Local R2" }]),
        (_, ["accounts", other, ..]) if *other != account_id => {
            return Err(refusal(403, "10000", "that is not this server's account ID"));
        }
        ("POST", ["accounts", _, "r2", "temp-access-credentials"]) => {
            require(&[ADMIN_WRITE, ADMIN_READ])?;
            mint(store, account_id, header("host"), body)?
        }
        ("GET", ["accounts", _, "tokens", "verify"]) => json!({ "id": bearer.id, "status": bearer.status() }),
        (method, ["accounts", _, "tokens", rest @ ..]) => {
            require(&[MANAGE_TOKENS])?;
            let existing =
                |id| store.token(id)?.ok_or_else(|| refusal(404, "0", "there is no token with that ID"));
            match (method, rest) {
                ("GET", ["permission_groups"]) => GROUPS.map(Group::to_json).into(),
                ("GET", []) => list(store, target, &mut answer)?,
                ("POST", []) => create(store, &bearer, body)?,
                ("GET", [id]) => existing(id)?.to_json(),
                ("DELETE", [id]) => store
                    .change("DELETE FROM tokens WHERE id = ?", [existing(id)?.id])
                    .map(|_| json!({ "id": id }))?,
                _ => return Err(not_implemented("that route for tokens")),
            }
        }
        (_, ["user", "tokens", ..]) => {
            return Err(refusal(401, "10000", "this server's tokens are the account's, and no user's"));
        }
        _ => return Err(not_implemented("that route of Cloudflare's API")),
    };
    Ok(body::response(StatusCode::OK, "application/json", answer.to_string()))
}

fn mint(store: &Store, account_id: &str, host: &str, body: &[u8]) -> Outcome<Value> {
    let asked: MintRequest = serde_json::from_slice(body)
        .map_err(|error| bad_request(format!("the body is malformed: {error}")))?;
    let parent = store.token(&asked.parent_access_key_id)?.filter(|token| token.status() == "active");
    let parent = parent.ok_or_else(|| bad_request("parentAccessKeyId names no active token"))?;

    let minted = grant_in(asked).and_then(|grant| {
        let parent = Parent::new(account_id, &parent.id, parent.secret.expose())?;
        parent.with_test_endpoint(&format!("http://{host}"))?.mint(&grant, std::time::SystemTime::now())
    });
    let minted = minted.map_err(|error| bad_request(error.first().message()))?;
    Ok(json!({
        "accessKeyId": minted.access_key_id(),
        "secretAccessKey": minted.secret_access_key(),
        "sessionToken": minted.session_token(),
    }))
}

fn grant_in(asked: MintRequest) -> crate::Result<Grant> {
    let unfit = |problem| Err(crate::Error::new(problem, "correct the request"));
    let operations = match (asked.permission, asked.actions) {
        (Some(scope), None) => Operations::from_scope(scope.parse()?),
        (None, Some(names)) => Operations::from_actions(
            names.iter().map(|name| name.parse()).collect::<crate::Result<Vec<_>>>()?,
        )?,
        _ => return unfit("the body needs exactly one of permission and actions"),
    };

    let has_paths = asked.prefixes.is_some() || asked.objects.is_some();
    let (prefixes, objects) = (asked.prefixes.unwrap_or_default(), asked.objects.unwrap_or_default());
    if (has_paths && prefixes.len() + objects.len() == 0)
        || prefixes.iter().chain(&objects).any(String::is_empty)
    {
        return unfit("the paths are empty, or one is: what R2 makes of that is not known, so it is refused");
    }
    let ttl = Ttl::from_seconds(asked.ttl_seconds.unwrap_or(900.0) as u64)?;
    Ok(Grant {
        may_overwrite: true,
        account: None,
        bucket: asked.bucket.parse()?,
        jurisdiction: None,
        operations,
        prefixes,
        objects,
        ttl,
    })
}

fn list(store: &Store, target: &Target, answer: &mut Value) -> Outcome<Value> {
    let number = |name, usual| {
        target.parameter(name).and_then(|text| text.parse::<usize>().ok()).unwrap_or(usual).max(1)
    };
    let (page, size) = (number("page", 1), number("per_page", 20).min(50));

    let mut tokens = store.tokens("ORDER BY rowid", [])?;
    tokens.retain(|token| token.status() != "expired" || target.parameter("include_expired") == Some("true"));
    let shown =
        Vec::from_iter(tokens.iter().skip((page - 1).saturating_mul(size)).take(size).map(ApiToken::to_json));
    answer["result_info"] =
        json!({ "page": page, "per_page": size, "count": shown.len(), "total_count": tokens.len() });
    Ok(shown.into())
}

fn create(store: &Store, maker: &ApiToken, body: &[u8]) -> Outcome<Value> {
    let mut details = serde_json::from_slice::<Value>(body).unwrap_or_default();
    let has_name = details["name"].as_str().is_some_and(|name| (1..=120).contains(&name.chars().count()));
    let is_time = |name| {
        details[name].is_null()
            || details[name].as_str().is_some_and(|text| text.parse::<jiff::Timestamp>().is_ok())
    };
    if !has_name || !is_time("expires_on") || !is_time("not_before") {
        return Err(bad_request(
            "a token needs a name of up to 120 characters, and its times as in 2027-01-01T00:00:00Z",
        ));
    }
    if !details["condition"].is_null() {
        return Err(not_implemented("a token's condition"));
    }

    let policies = details["policies"].as_array_mut().filter(|all| !all.is_empty());
    policies.ok_or_else(|| bad_request("a token needs policies"))?.iter_mut().try_for_each(name_groups)?;
    if store.tokens("", [])?.len() >= MOST_TOKENS {
        return Err(bad_request("an account may have 500 tokens"));
    }

    details["issued_on"] = rfc3339(os::now()).into();
    let (id, value) =
        new_id(&maker.id).and_then(|id| Ok((id, new_value()?))).map_err(std::io::Error::other)?;
    let token = ApiToken { id, secret: sha256_hex(value.expose().as_bytes()).into(), details };
    store.add_token(&token)?;

    let mut shown = token.to_json();
    shown["value"] = value.expose().into();
    Ok(shown)
}

/// A request gives each group by its ID alone.
fn name_groups(policy: &mut Value) -> Outcome<()> {
    if policy["effect"] != "allow" {
        return Err(not_implemented("a policy whose effect is not allow"));
    }
    for given in policy["permission_groups"]
        .as_array_mut()
        .ok_or_else(|| bad_request("a policy needs permission_groups"))?
    {
        *given = match GROUPS.into_iter().find(|group| group.to_json()["id"] == given["id"]) {
            Some(MANAGE_TOKENS) => {
                return Err(refusal(400, "1001", "the API makes no token that can manage tokens"));
            }
            Some(group) => group.to_json(),
            None => return Err(bad_request("a permission group is none of those that this server lists")),
        };
    }
    Ok(())
}
