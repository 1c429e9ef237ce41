//! The local account: its API tokens, each of which is a parent too, and what each may do.

use super::answers::Outcome;
use super::store::Store;
use crate::Result;
use crate::app::os;
use crate::credential::{DEMO_KEY_PREFIX, is_demo_key};
use crate::secret::{Secret, sha256_hex};
use crate::text::rfc3339;
use rusqlite::Params;
use serde_json::{Value, json};

const BUCKET_SCOPE: &str = "com.cloudflare.edge.r2.bucket";
const ACCOUNT_SCOPE: &str = "com.cloudflare.api.account";

/// A permission group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Group(pub &'static str);

pub(super) const ITEM_READ: Group = Group("Workers R2 Storage Bucket Item Read");
pub(super) const ITEM_WRITE: Group = Group("Workers R2 Storage Bucket Item Write");
pub(super) const ADMIN_READ: Group = Group("Workers R2 Storage Read");
pub(super) const ADMIN_WRITE: Group = Group("Workers R2 Storage Write");
pub(super) const MANAGE_TOKENS: Group = Group("Account API Tokens Write");
pub(super) const GROUPS: [Group; 5] = [ITEM_READ, ITEM_WRITE, ADMIN_READ, ADMIN_WRITE, MANAGE_TOKENS];

/// What the server hands out: a parent, and an API token that can replace it.
#[derive(Clone)]
pub(crate) struct Keys {
    pub account_id: String,
    pub access_key_id: String,
    pub secret: Secret,
    pub api_token: Secret,
}

pub(super) struct ApiToken {
    pub id: String,
    pub secret: Secret,
    /// Its name, its policies and its times.
    pub details: Value,
}

impl Group {
    pub fn to_json(self) -> Value {
        let scope = if [ITEM_READ, ITEM_WRITE].contains(&self) { BUCKET_SCOPE } else { ACCOUNT_SCOPE };
        json!({ "id": &sha256_hex(self.0.as_bytes())[..32], "name": self.0, "scopes": [scope] })
    }
}

impl Keys {
    pub(super) fn random() -> Result<Self> {
        let (account_id, access_key_id) = (os::random_hex::<16>()?, os::random_hex::<16>()?);
        Ok(Self {
            account_id,
            access_key_id,
            secret: os::random_hex::<32>()?.into(),
            api_token: new_value()?,
        })
    }
}

/// A token's value. Its SHA-256 is the secret access key.
pub(super) fn new_value() -> Result<Secret> {
    Ok(format!("cfat_Local{}", os::random_hex::<22>()?).into())
}

/// One that a token of the demo makes is the demo's too, so that all it signs says so.
pub(super) fn new_id(maker: &str) -> Result<String> {
    let start = if is_demo_key(maker) { DEMO_KEY_PREFIX } else { "" };
    Ok([start, &os::random_hex::<16>()?[start.len()..]].concat())
}

impl ApiToken {
    pub fn status(&self) -> &'static str {
        let time = |name| Some(self.details[name].as_str()?.parse::<jiff::Timestamp>().ok()?.as_second());
        match (time("not_before"), time("expires_on")) {
            (_, Some(end)) if end <= os::now() => "expired",
            (Some(start), _) if start > os::now() => "disabled",
            _ => "active",
        }
    }

    /// Whether it has one of the groups for the whole account, or for this bucket.
    pub fn has_any(&self, groups: &[Group], account_id: &str, bucket: &str) -> bool {
        let resources = [
            format!("{ACCOUNT_SCOPE}.{account_id}"),
            format!("{BUCKET_SCOPE}.{account_id}_default_{bucket}"),
        ];
        let is_wanted = |given: &Value| groups.iter().any(|group| given["name"] == group.0);

        self.details["policies"].as_array().into_iter().flatten().any(|policy| {
            resources.iter().any(|resource| policy["resources"].get(resource).is_some())
                && policy["permission_groups"].as_array().into_iter().flatten().any(is_wanted)
        })
    }

    pub fn to_json(&self) -> Value {
        let mut shown = self.details.clone();
        (shown["id"], shown["status"]) = (self.id.as_str().into(), self.status().into());
        shown
    }
}

impl Store {
    /// `clauses` choose among them.
    pub fn tokens(&self, clauses: &str, values: impl Params) -> Outcome<Vec<ApiToken>> {
        self.rows(&format!("SELECT id, secret, details FROM tokens {clauses}"), values, |row| {
            let details = serde_json::from_str(&row.get::<_, String>(2)?).unwrap_or_default();
            Ok(ApiToken { id: row.get(0)?, secret: row.get::<_, String>(1)?.into(), details })
        })
    }

    pub fn token(&self, id: &str) -> Outcome<Option<ApiToken>> {
        Ok(self.tokens("WHERE id = ?", [id])?.pop())
    }

    pub fn add_token(&self, token: &ApiToken) -> Outcome<()> {
        self.change(
            "INSERT OR IGNORE INTO tokens VALUES (?, ?, ?)",
            [&token.id, token.secret.expose(), &token.details.to_string()],
        )
        .map(drop)
    }

    pub fn keys(&self) -> Outcome<Option<Keys>> {
        self.row("SELECT account_id, access_key_id, secret, api_token FROM keys", [], |row| {
            let (account_id, access_key_id, secret, api_token) =
                <(String, String, String, String)>::try_from(row)?;
            Ok(Keys { account_id, access_key_id, secret: secret.into(), api_token: api_token.into() })
        })
    }

    /// The keys of the last start stay, but for a parent that has been deleted since: that must not come back.
    pub fn settle_keys(&mut self, new: Keys) -> Outcome<Keys> {
        let keys = match self.keys()? {
            Some(kept) if self.token(&kept.access_key_id)?.is_some() => kept,
            Some(kept) => Keys { account_id: kept.account_id, api_token: kept.api_token, ..new },
            None => new,
        };
        let details = |name: &str, groups: &[Group]| {
            let (resource, groups) = (
                format!("{ACCOUNT_SCOPE}.{}", keys.account_id),
                Value::from_iter(groups.iter().map(|group| group.to_json())),
            );
            let policy =
                json!({ "effect": "allow", "resources": { resource: "*" }, "permission_groups": groups });
            json!({ "name": name, "issued_on": rfc3339(os::now()), "policies": [policy] })
        };
        let parent = ApiToken {
            id: keys.access_key_id.clone(),
            secret: keys.secret.clone(),
            details: details("Local parent", &[ADMIN_WRITE]),
        };
        let manager = ApiToken {
            id: new_id(&parent.id).map_err(std::io::Error::other)?,
            secret: sha256_hex(keys.api_token.expose().as_bytes()).into(),
            details: details("Local API token", &[ADMIN_WRITE, MANAGE_TOKENS]),
        };

        self.atomically(|store| {
            store.add_token(&parent).and_then(|()| store.add_token(&manager))?;
            let values = [&keys.account_id, &keys.access_key_id, keys.secret.expose(), keys.api_token.expose()];
            store.change("INSERT OR REPLACE INTO keys (rowid, account_id, access_key_id, secret, api_token) VALUES (1, ?, ?, ?, ?)", values)
        })?;
        Ok(keys)
    }
}
