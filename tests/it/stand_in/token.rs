//! Who is calling: checks the session token and derives the secret that must have signed the request.

use super::api::Api;
use super::api::tokens::Token;
use super::rules::{Caller, Claims};
use super::unknowns::NewerActions;
use super::{ACCESS_KEY_ID, ACCOUNT_ID, Conditions, NEXT_ACCESS_KEY_ID, NEXT_SECRET};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use hyper::Request;
use jiff::Timestamp;
use sha2::{Digest, Sha256};

/// Status, code and message.
pub type Refusal = (u16, &'static str, &'static str);

const MALFORMED: Refusal = (400, "InvalidArgument", "X-Amz-Security-Token");
const BAD_SIGNATURE: Refusal = (403, "SignatureDoesNotMatch", "The request signature does not match.");
const MOST_SKEW_SECONDS: i64 = 15 * 60;

pub fn identify<B>(
    request: &Request<B>,
    api: &Api,
    conditions: Conditions,
    now: Timestamp,
) -> Result<Caller, Refusal> {
    let header = |name: &str| Some(request.headers().get(name)?.to_str().ok()?.to_owned());
    let given = |name: &str| header(name).or_else(|| query_value(request.uri(), name));
    let signer = header("Authorization").or_else(|| given("X-Amz-Credential")).unwrap_or_default();
    let parent = parent_in(&signer, api, conditions, now).ok_or((401, "Unauthorized", "Unauthorized"))?;
    let now = now.as_second();
    if header("X-Amz-Content-Sha256").is_some_and(|payload| payload.starts_with("STREAMING-AWS4")) {
        return Err((501, "NotImplemented", "STREAMING-AWS4-HMAC-SHA256-PAYLOAD not implemented"));
    }
    let date = given("X-Amz-Date").and_then(|date| date.parse::<Timestamp>().ok());
    let age = now - date.map_or(now, Timestamp::as_second);
    match given("X-Amz-Expires").and_then(|seconds| seconds.parse().ok()) {
        Some(lifetime) if age > lifetime => return Err((403, "ExpiredRequest", "Request has expired")),
        None if age.abs() > MOST_SKEW_SECONDS => {
            return Err((403, "RequestTimeTooSkewed", "The clocks differ too much."));
        }
        _ => {}
    }
    let Some(token) = given("X-Amz-Security-Token") else {
        return Ok(Caller::new(parent.secret.clone(), parent, None, conditions));
    };

    let text =
        STANDARD.decode(token).ok().and_then(|bytes| String::from_utf8(bytes).ok()).ok_or(MALFORMED)?;
    let jwt = text.strip_prefix("jwt/").ok_or(MALFORMED)?;
    let claims = verified_claims(jwt, &parent.secret)?;
    let is_addressed_to_us =
        claims.sub == ACCOUNT_ID && claims.iss == parent.id && Some(&claims.aud) == header("Host").as_ref();
    if !is_addressed_to_us || claims.scope.is_some() == claims.actions.is_some() || claims.iat > claims.exp {
        return Err(MALFORMED);
    }
    if conditions.unknowns.newer_actions == NewerActions::SpoilTheToken && claims.names_newer_action() {
        return Err(MALFORMED);
    }
    if claims.exp <= now {
        return Err(BAD_SIGNATURE);
    }
    let secret = Sha256::digest(jwt).iter().map(|byte| format!("{byte:02x}")).collect();
    Ok(Caller::new(secret, parent, Some(claims), conditions))
}

fn parent_in(signer: &str, api: &Api, conditions: Conditions, now: Timestamp) -> Option<Token> {
    if conditions.knows_next_parent && signer.contains(NEXT_ACCESS_KEY_ID) {
        let like_the_first = api.parent_in(ACCESS_KEY_ID, now)?.clone();
        return Some(Token { id: NEXT_ACCESS_KEY_ID.into(), secret: NEXT_SECRET.into(), ..like_the_first });
    }

    let parent = api.parent_in(signer, now)?.clone();
    match parent.id.as_str() {
        ACCESS_KEY_ID if conditions.is_revoked => None,
        ACCESS_KEY_ID if conditions.is_rolled => Some(Token { secret: NEXT_SECRET.into(), ..parent }),
        _ => Some(parent),
    }
}

fn verified_claims(jwt: &str, parent_secret: &str) -> Result<Claims, Refusal> {
    let parts: Vec<_> = jwt.split('.').map(|part| URL_SAFE_NO_PAD.decode(part).ok()).collect();
    let [Some(header), Some(claims), Some(signature)] = parts.as_slice() else { return Err(MALFORMED) };
    if !serde_json::from_slice::<serde_json::Value>(header).is_ok_and(|header| header["alg"] == "HS256") {
        return Err(MALFORMED);
    }
    let signed = jwt.rsplit_once('.').map_or("", |(signed, _)| signed);
    let mac = Hmac::<Sha256>::new_from_slice(parent_secret.as_bytes()).map_err(|_| MALFORMED)?;
    mac.chain_update(signed).verify_slice(signature).map_err(|_| BAD_SIGNATURE)?;
    serde_json::from_slice(claims).map_err(|_| MALFORMED)
}

pub fn query_value(uri: &hyper::Uri, name: &str) -> Option<String> {
    let (_, value) =
        uri.query()?.split('&').filter_map(|pair| pair.split_once('=')).find(|(key, _)| *key == name)?;
    Some(decoded(&value.replace('+', " ")))
}

pub fn decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
