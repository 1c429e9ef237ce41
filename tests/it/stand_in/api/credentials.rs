//! The Temporary Credentials API.

use super::super::ACCOUNT_ID;
use super::tokens::{Token, sha256_hex};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

/// `None` if the request is malformed.
pub fn mint(asked: &Value, parent: &Token, host: &str, now: i64) -> Option<Value> {
    let ttl = asked["ttlSeconds"].as_i64().filter(|ttl| (1..=604_800).contains(ttl))?;
    let mut claims = json!({ "bucket": asked["bucket"].as_str()? });
    match (asked.get("permission"), asked.get("actions")) {
        (Some(scope), None) => claims["scope"] = scope.clone(),
        (None, Some(actions)) => claims["actions"] = actions.clone(),
        _ => return None,
    }

    if asked.get("prefixes").or(asked.get("objects")).is_some() {
        let list = |name| asked.get(name).cloned().unwrap_or(json!([]));
        claims["paths"] = json!({ "prefixPaths": list("prefixes"), "objectPaths": list("objects") });
    }
    for (name, value) in [("sub", ACCOUNT_ID), ("iss", &parent.id), ("aud", host)] {
        claims[name] = value.into();
    }
    (claims["iat"], claims["exp"]) = (now.into(), (now + ttl).into());

    let jwt = signed(&claims, &parent.secret)?;
    let session_token = STANDARD.encode(format!("jwt/{jwt}"));
    Some(
        json!({ "accessKeyId": parent.id, "secretAccessKey": sha256_hex(&jwt), "sessionToken": session_token }),
    )
}

fn signed(claims: &Value, secret: &str) -> Option<String> {
    let header = json!({ "alg": "HS256", "typ": "JWT" });
    let message = [&header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");

    let mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).ok()?.chain_update(&message);
    Some(format!("{message}.{}", URL_SAFE_NO_PAD.encode(mac.finalize().into_bytes())))
}
