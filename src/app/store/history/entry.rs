//! One mint, as the history has it.

use super::Destination;
use crate::app::formats::notation::abbreviate;
use crate::app::os::Operator;
use crate::credential::Credential;
use crate::policy::Policy;
use crate::policy::ttl::spell_short;
use crate::{Error, Result, text};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Revocation {
    pub parent_key_id: String,
    pub time: i64,
    /// Only the operator has said so. The token may have been rolled, and so may sign again under the same ID.
    pub is_marked: bool,
}

pub(super) const VERSION: u32 = 1;

/// What an earlier release did not record is missing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    pub version: u32,
    /// Unix seconds.
    pub time: i64,
    /// When the last of the entry's credentials ends.
    pub expires: i64,
    pub parent_key_id: String,
    /// The first credential's.
    pub fingerprint: String,
    pub via: String,
    pub name: String,
    /// As TOML. A single mint has its variables filled; a bulk run keeps them.
    pub policy: String,
    pub count: u64,
    /// Marks a bulk run. Its later lines replace its earlier ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<String>,
    /// Marks an entry that stands for all the live credentials of one parent that had no room.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub folded: bool,
    /// Flags or unsaved edits made the policy differ from the one that is saved under `name`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub modified: bool,
    #[serde(default, rename = "for", skip_serializing_if = "Option::is_none")]
    pub holder: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub by: Option<Operator>,
    #[serde(default, rename = "left", skip_serializing_if = "Option::is_none")]
    pub destination: Option<Destination>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub account_id: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// Its parent signed nothing else.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub revocable: bool,
    /// Marks a line that only adds a way out to the entry with the same fingerprint.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub addendum: bool,
    /// Those of its addenda.
    #[serde(skip)]
    pub later_destinations: Vec<Destination>,
    /// The ledger adds it, if that came before the expiry.
    #[serde(skip)]
    pub revoked: Option<Revocation>,
}

impl Entry {
    pub fn new(
        name: &str,
        policy: &Policy,
        credential: &Credential,
        parent_key_id: &str,
        via: &str,
        now: i64,
    ) -> Self {
        Self {
            version: VERSION,
            time: now,
            expires: credential.expires_at,
            parent_key_id: parent_key_id.to_owned(),
            fingerprint: credential.fingerprint(),
            via: via.to_owned(),
            name: text::safe(name),
            policy: policy.clone().with_description("").to_toml(),
            count: 1,
            ..Self::default()
        }
    }

    pub fn to_policy(&self) -> Result<Policy> {
        if self.policy.is_empty() {
            return Err(Error::new("the history has not kept this policy", "open it from the library"));
        }
        Policy::from_toml(&self.policy)
    }

    /// The policy that mints it again. A bulk run's has variables, and must pass today's checks for new rows.
    pub fn to_mint_again(&self) -> Result<Policy> {
        let policy = self.to_policy()?;
        Ok(if policy.variables().is_empty() { policy.accepting_its_paths() } else { policy })
    }

    /// The policy's name, with the number of credentials if there are several.
    pub fn title(&self) -> String {
        let name = if self.name.is_empty() { "(unsaved)" } else { &self.name };
        let name = if self.modified { format!("{name} (modified)") } else { name.to_owned() };
        if self.count > 1 { format!("{name} x{}", self.count) } else { name }
    }

    pub fn is_live(&self, now: i64) -> bool {
        self.expires > now && self.revoked.is_none()
    }

    /// The profile, or else the start and end of the key ID.
    pub fn parent_label(&self) -> String {
        match &self.profile {
            _ if self.revocable => "its own".into(),
            Some(name) => name.clone(),
            None => abbreviate(&self.parent_key_id),
        }
    }

    /// `for ana, by ops@laptop, copied`, as far as that was recorded.
    pub fn handover(&self) -> String {
        let parts = [
            self.holder.as_ref().map(|holder| format!("for {holder}")),
            self.by.as_ref().map(|operator| format!("by {}", operator.words())),
            self.ways_out(),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub fn ways_out(&self) -> Option<String> {
        let ways: Vec<String> =
            self.destination.iter().chain(&self.later_destinations).map(Destination::words).collect();
        (!ways.is_empty()).then(|| text::join(&ways, "and"))
    }

    /// The policy up to its paths, which is a policy too. Many entries share it, and it is quick to read.
    pub fn policy_without_paths(&self) -> &str {
        let paths_start = ["\nprefixes = ", "\nobjects = "].iter().find_map(|key| self.policy.find(key));
        &self.policy[..paths_start.unwrap_or(self.policy.len())]
    }

    pub fn time_left(&self, now: i64) -> String {
        match self.expires.saturating_sub(now) {
            _ if self.revoked.is_some() => "revoked".into(),
            ..=0 => "expired".into(),
            left @ ..60 => spell_short(left.unsigned_abs()),
            left => spell_short(left.unsigned_abs().div_ceil(60) * 60),
        }
    }

    /// The bucket and the first path.
    pub fn reach(&self) -> String {
        if self.policy.is_empty() {
            return "(not kept)".into();
        }

        let Ok(policy) = self.to_policy() else { return "(unreadable)".into() };
        let mut paths = policy.paths.written();
        match (paths.next(), paths.count()) {
            (None, _) => format!("all of {}", policy.bucket),
            (Some(only), 0) => format!("{}/{only}", policy.bucket),
            (Some(first), more) => format!("{}/{first} +{more}", policy.bucket),
        }
    }
}

impl Revocation {
    pub fn ends(&self, entry: &Entry) -> bool {
        // A folded entry may stand for later credentials too.
        let was_minted_before = entry.time <= self.time && !entry.folded;
        entry.parent_key_id == self.parent_key_id && (!self.is_marked || was_minted_before)
    }
}
