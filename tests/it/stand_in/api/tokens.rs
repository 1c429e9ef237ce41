//! The account's API tokens, each of which is a parent too.

use super::super::{ACCESS_KEY_ID, ACCOUNT_ID, API_TOKEN, SECRET};
use jiff::Timestamp;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::time::Instant;

pub const ITEM_READ: &str = "Workers R2 Storage Bucket Item Read";
pub const ITEM_WRITE: &str = "Workers R2 Storage Bucket Item Write";
pub const ADMIN_READ: &str = "Workers R2 Storage Read";
pub const ADMIN_WRITE: &str = "Workers R2 Storage Write";
pub const ACCOUNT_TOKENS: &str = "Account API Tokens Write";
pub const USER_TOKENS: &str = "API Tokens Write";

const BUCKET_SCOPE: &str = "com.cloudflare.edge.r2.bucket";
const ACCOUNT_SCOPE: &str = "com.cloudflare.api.account";
const GROUPS: [(&str, &str); 6] = [
    (ADMIN_READ, ACCOUNT_SCOPE),
    (ADMIN_WRITE, ACCOUNT_SCOPE),
    (ITEM_READ, BUCKET_SCOPE),
    (ITEM_WRITE, BUCKET_SCOPE),
    (ACCOUNT_TOKENS, ACCOUNT_SCOPE),
    (USER_TOKENS, "com.cloudflare.api.user"),
];

#[derive(Clone, Debug)]
pub struct Token {
    pub id: String,
    pub secret: String,
    pub is_users: bool,
    /// Its name, its policies and whatever else it was made with.
    pub details: Value,
    /// The ID of the token that made it.
    pub maker: String,
    /// Until then, S3 does not know it.
    pub known_from: Instant,
}

pub fn sha256_hex(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn group_id(name: &str) -> String {
    sha256_hex(name)[..32].to_owned()
}

pub fn groups() -> Value {
    GROUPS.map(|(name, scope)| json!({ "id": group_id(name), "name": name, "scopes": [scope] })).into()
}

/// With no bucket, it is for the whole account.
pub fn policy(group: &str, bucket: Option<&str>) -> Value {
    let resource = bucket.map_or(format!("{ACCOUNT_SCOPE}.{ACCOUNT_ID}"), bucket_resource);
    json!({ "effect": "allow", "resources": { resource: "*" }, "permission_groups": [{ "id": group_id(group) }] })
}

fn bucket_resource(bucket: &str) -> String {
    format!("{BUCKET_SCOPE}.{ACCOUNT_ID}_default_{bucket}")
}

/// The first parent, and an API token that may manage the others.
pub fn at_the_start() -> Vec<Token> {
    let parent = json!({ "name": "Uploads and backups", "policies": [policy(ADMIN_WRITE, None)] });
    let manager = json!({ "name": "Token manager", "policies": [policy(ACCOUNT_TOKENS, None), policy(ADMIN_WRITE, None)] });

    let first = Token { id: ACCESS_KEY_ID.into(), secret: SECRET.into(), ..Token::new("", parent) };
    vec![first, Token::new(API_TOKEN, manager)]
}

pub fn is_well_formed(details: &Value) -> bool {
    let is_known = |group: &Value| GROUPS.iter().any(|(name, _)| group["id"] == group_id(name));
    let is_policy = |policy: &Value| {
        let has_groups = policy["permission_groups"].as_array().is_some_and(|all| all.iter().all(is_known));
        has_groups && policy["resources"].is_object() && policy["effect"].is_string()
    };

    let has_name = details["name"].as_str().is_some_and(|name| (1..=120).contains(&name.chars().count()));
    has_name && details["policies"].as_array().is_some_and(|all| !all.is_empty() && all.iter().all(is_policy))
}

pub fn manages_tokens(details: &Value) -> bool {
    [ACCOUNT_TOKENS, USER_TOKENS]
        .iter()
        .any(|group| details["policies"].to_string().contains(&group_id(group)))
}

impl Token {
    pub fn new(value: &str, details: Value) -> Self {
        let secret = sha256_hex(value);
        Self {
            id: sha256_hex(&secret)[..32].into(),
            secret,
            is_users: false,
            maker: String::new(),
            details,
            known_from: Instant::now(),
        }
    }

    pub fn name(&self) -> &str {
        self.details["name"].as_str().unwrap_or_default()
    }

    pub fn status(&self, now: Timestamp) -> &str {
        let end = self.details["expires_on"].as_str().and_then(|end| end.parse::<Timestamp>().ok());
        match end {
            Some(end) if end <= now => "expired",
            _ => self.details["status"].as_str().unwrap_or("active"),
        }
    }

    /// As the API shows it, with IDs and names that nobody sent.
    pub fn shown(&self, now: Timestamp) -> Value {
        let mut shown = self.details.clone();
        (shown["id"], shown["status"]) = (self.id.as_str().into(), self.status(now).into());

        for policy in shown["policies"].as_array_mut().into_iter().flatten() {
            policy["id"] = sha256_hex(&format!("{}{policy}", self.id))[..32].into();
            for group in policy["permission_groups"].as_array_mut().into_iter().flatten() {
                let known = GROUPS.iter().find(|(name, _)| group["id"] == group_id(name));
                group["name"] = known.map(|(name, _)| *name).into();
            }
        }
        shown
    }

    /// Whether it has one of the groups for the account, or else for this bucket.
    pub fn has_any(&self, groups: &[&str], bucket: Option<&str>) -> bool {
        let resources = [Some(format!("{ACCOUNT_SCOPE}.{ACCOUNT_ID}")), bucket.map(bucket_resource)];
        let is_wanted = |group: &Value| groups.iter().any(|name| group["id"] == group_id(name));

        self.details["policies"].as_array().into_iter().flatten().any(|policy| {
            policy["effect"] == "allow"
                && resources.iter().flatten().any(|resource| policy["resources"].get(resource).is_some())
                && policy["permission_groups"].as_array().into_iter().flatten().any(is_wanted)
        })
    }

    /// A request to S3. One with no bucket is about the account.
    pub fn may(&self, is_read: bool, bucket: Option<&str>) -> bool {
        let (reading, writing): (&[&str], &[&str]) = match bucket {
            Some(_) => (&[ADMIN_READ, ITEM_READ], &[ADMIN_WRITE, ITEM_WRITE]),
            None => (&[ADMIN_READ], &[ADMIN_WRITE]),
        };
        self.has_any(writing, bucket) || (is_read && self.has_any(reading, bucket))
    }
}
