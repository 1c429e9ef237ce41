//! An API token as Cloudflare describes it, and as it is asked for.

use crate::app::formats::notation::to_the_minute;
use crate::policy::{Bucket, Jurisdiction};
use crate::secret::shape::is_hex;
use crate::text::words::join_some;
use crate::text::{self, quoted, rfc3339};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub(super) const BUCKET_SCOPE: &str = "com.cloudflare.edge.r2.bucket";
const ACCOUNT_SCOPE: &str = "com.cloudflare.api.account";
const MOST_RULES_NAMED: usize = 3;

/// A token's ID, which is also its access key ID. It is plain enough to stand in a URL.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct TokenId(String);

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) struct ApiToken {
    pub id: TokenId,
    pub name: Option<String>,
    pub status: Option<String>,
    pub(super) expires_on: Option<Time>,
    not_before: Option<Time>,
    issued_on: Option<Time>,
    pub(super) policies: Option<Vec<Rule>>,
    pub(super) condition: Option<Value>,
    /// By Cloudflare's clock, when it was read.
    #[serde(skip)]
    pub has_expired: bool,
    #[serde(skip)]
    pub has_not_begun: bool,
}

/// Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Time(pub i64);

/// What Cloudflare calls one of a token's policies.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rule {
    effect: String,
    resources: Map<String, Value>,
    permission_groups: Vec<Group>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Group {
    id: String,
    #[serde(skip_serializing)]
    pub(super) name: Option<String>,
    /// The kinds of resource that it can be given for.
    #[serde(skip_serializing)]
    scopes: Option<Vec<String>>,
}

/// All that decides what a token may do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rights {
    pub rules: Vec<Rule>,
    /// Such as the addresses that it may be used from.
    pub condition: Option<Value>,
    pub expires: Option<i64>,
}

impl TryFrom<String> for TokenId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if is_hex(&text, 32) { Ok(Self(text.to_ascii_lowercase())) } else { Err("not a token's ID") }
    }
}

impl TokenId {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Time {
    type Error = jiff::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Ok(Self(text.parse::<jiff::Timestamp>()?.as_second()))
    }
}

impl ApiToken {
    pub(super) fn read_at(self, now: i64) -> Self {
        let is_past = self.expires().is_some_and(|end| end <= now);
        let has_not_begun = self.not_before.is_some_and(|Time(start)| start > now);
        Self { has_expired: is_past || self.status.as_deref() == Some("expired"), has_not_begun, ..self }
    }

    pub fn expires(&self) -> Option<i64> {
        self.expires_on.map(|Time(end)| end)
    }

    pub fn issued(&self) -> Option<i64> {
        self.issued_on.map(|Time(time)| time)
    }

    /// The API makes no such token.
    pub fn manages_tokens(&self) -> bool {
        let groups = self.policies.iter().flatten().flat_map(|rule| &rule.permission_groups);
        groups.filter_map(|group| group.name.as_ref()).any(|name| name.contains("API Tokens"))
    }

    /// `None` if the answer left them out.
    pub fn rights(&self) -> Option<Rights> {
        let rules = self.policies.clone().filter(|rules| !rules.is_empty())?;
        Some(Rights {
            rules,
            condition: self.condition.clone().filter(says_something),
            expires: self.expires(),
        })
    }

    /// Its name and its whole ID, by which the operator can tell it from every other.
    pub fn label(&self) -> String {
        match &self.name {
            Some(name) => format!("{} ({})", quoted(name), self.id.as_str()),
            None => self.id.as_str().to_owned(),
        }
    }
}

fn says_something(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Array(items) => !items.is_empty(),
        Value::Object(members) => members.values().any(says_something),
        Value::Bool(_) | Value::Number(_) | Value::String(_) => true,
    }
}

impl Rule {
    /// For one bucket. Cloudflare gives the groups of the two admin scopes only for a whole account.
    pub fn allowing(
        group: Group,
        account_id: &str,
        jurisdiction: Jurisdiction,
        bucket: &Bucket,
    ) -> crate::Result<Self> {
        let name = group.name.as_deref().unwrap_or_default();
        let has_scope = |wanted: &str| group.scopes.iter().flatten().any(|scope| scope == wanted);

        let resource = match (has_scope(BUCKET_SCOPE), has_scope(ACCOUNT_SCOPE)) {
            (false, true) if name.contains("Bucket Item") => {
                let message = format!("Cloudflare now gives {name} only for a whole account");
                return Err(crate::Error::outside(
                    message,
                    "a newer r2mint may know how to limit it to a bucket",
                ));
            }
            (false, true) => format!("{ACCOUNT_SCOPE}.{account_id}"),
            _ => format!("{BUCKET_SCOPE}.{account_id}_{}_{bucket}", jurisdiction.name()),
        };

        let resources = [(resource, "*".into())].into_iter().collect();
        Ok(Self { effect: "allow".into(), resources, permission_groups: vec![group] })
    }

    fn group_ids(&self) -> Vec<&str> {
        let mut ids: Vec<&str> = self.permission_groups.iter().map(|group| group.id.as_str()).collect();
        ids.sort_unstable();
        ids
    }

    fn words(&self) -> String {
        let name = |group: &Group| group.name.clone().unwrap_or_else(|| group.id.clone());
        let groups: Vec<String> = self.permission_groups.iter().map(name).collect();

        let place = |resource: &String| match bucket_in(resource) {
            Some((_, _, bucket)) => bucket.to_string(),
            None if resource.starts_with(ACCOUNT_SCOPE) => "the account".into(),
            None => resource.clone(),
        };
        let places: Vec<String> = self.resources.keys().map(place).collect();

        let [groups, places] = [groups, places].map(|names| join_some(&names, MOST_RULES_NAMED, "and"));
        format!("{}{groups} on {places}", if self.effect == "allow" { "" } else { "no " })
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        (&self.effect, &self.resources, self.group_ids())
            == (&other.effect, &other.resources, other.group_ids())
    }
}

/// The account, the jurisdiction and the bucket of a resource that is one bucket.
fn bucket_in(resource: &str) -> Option<(&str, Jurisdiction, Bucket)> {
    let (account_id, rest) = resource.strip_prefix(BUCKET_SCOPE)?.strip_prefix('.')?.split_once('_')?;
    let (jurisdiction, bucket) = rest.split_once('_')?;

    Some((account_id, jurisdiction.parse().ok()?, bucket.parse().ok()?))
}

impl Rights {
    /// In any order.
    pub fn are_same_as(&self, other: &Self) -> bool {
        let holds_all =
            |one: &Self, another: &Self| another.rules.iter().all(|rule| one.rules.contains(rule));

        holds_all(self, other)
            && holds_all(other, self)
            && (&self.condition, self.expires) == (&other.condition, other.expires)
    }

    /// A bucket that these rights name, to try a token on.
    pub fn a_bucket_of(&self, account_id: &str) -> Option<(Jurisdiction, Bucket)> {
        let allowed =
            self.rules.iter().filter(|rule| rule.effect == "allow").flat_map(|rule| rule.resources.keys());
        let (_, jurisdiction, bucket) =
            allowed.filter_map(|resource| bucket_in(resource)).find(|(own, ..)| *own == account_id)?;

        Some((jurisdiction, bucket))
    }

    pub fn words(&self) -> String {
        let mut parts: Vec<String> = self.rules.iter().take(MOST_RULES_NAMED).map(Rule::words).collect();
        parts.extend((self.rules.len() > MOST_RULES_NAMED).then(|| "and more".into()));
        parts.extend(self.condition.as_ref().map(|_| "from some addresses only".into()));
        parts.extend(self.expires.map(|end| format!("until {} UTC", to_the_minute(end))));

        text::safe(&parts.join("; "))
    }

    pub(super) fn to_request(&self, name: &str) -> Value {
        let mut request = json!({ "name": name, "policies": self.rules });
        if let Some(condition) = &self.condition {
            request["condition"] = condition.clone();
        }
        if let Some(end) = self.expires {
            request["expires_on"] = rfc3339(end).into();
        }
        request
    }
}
