//! One mint, as the history has it.

use super::{Departure, VERSION};
use crate::app::os::Operator;
use crate::credential::Credential;
use crate::policy::{Policy, spell_short};
use crate::{Result, text};
use serde::{Deserialize, Serialize};

/// An older r2mint passes over the members that it does not know, and a newer one does without those that are missing.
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
    pub departure: Option<Departure>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub account_id: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// Its parent signed nothing else.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub revocable: bool,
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
        Policy::from_toml(&self.policy)
    }

    /// The policy's name, with the number of credentials if there are several.
    pub fn title(&self) -> String {
        let name = if self.name.is_empty() { "(unsaved)" } else { &self.name };
        let name = if self.modified { format!("{name} (modified)") } else { name.to_owned() };
        if self.count > 1 { format!("{name} x{}", self.count) } else { name }
    }

    pub fn time_left(&self, now: i64) -> String {
        match self.expires.saturating_sub(now) {
            ..=0 => "expired".into(),
            left @ ..60 => spell_short(left.unsigned_abs()),
            left => spell_short(left.unsigned_abs().div_ceil(60) * 60),
        }
    }

    /// The bucket and the first path.
    pub fn reach(&self) -> String {
        if self.folded {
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
