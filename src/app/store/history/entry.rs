//! One mint, as the history has it.

use super::handover::{Destination, holder_key};
use crate::app::formats::notation::abbreviate;
use crate::app::os::Operator;
use crate::credential::Credential;
use crate::policy::ttl::spell_short;
use crate::policy::{Policy, PolicyList};
use crate::{Error, Result, text};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revocation {
    pub time: i64,
    /// Only the operator has said so. Otherwise R2 has refused its parent, or its gateway has cut it off.
    pub is_marked: bool,
}

/// A job behind the gateway. Its credentials never leave the gateway's memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Job {
    pub pid: u32,
    pub renewals: u64,
    /// It has not said that it has ended. One that was killed never does, and its entry expires.
    pub is_running: bool,
}

/// What an earlier release did not record is missing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    /// Unix seconds.
    pub time: i64,
    /// When the last of the entry's credentials ends.
    pub expires: i64,
    pub parent_key_id: String,
    /// The fingerprint of the entry's first credential.
    pub fingerprint: String,
    pub via: String,
    pub name: String,
    /// As TOML. A single mint has its variables filled; a bulk run keeps them.
    pub policy: String,
    pub count: u64,
    /// The random ID of a bulk run or a job.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<String>,
    /// An earlier release had no room for some live credentials of one parent, and kept this in their place.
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
    /// The further ways in which it left.
    #[serde(default, rename = "also", skip_serializing_if = "Vec::is_empty")]
    pub later_destinations: Vec<Destination>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<String>,
    /// The fingerprint of the parent's secret, which changes when the token is rolled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signer: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub job: Option<Job>,
    /// It comes from another machine.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_imported: bool,
    /// Set only if it was revoked before it expired. It is stored in columns, and not in the JSON.
    #[serde(skip)]
    pub revoked: Option<Revocation>,
}

impl Entry {
    /// The same entry, for this credential of this policy.
    pub fn of(self, policy: &Policy, credential: &Credential) -> Self {
        Self {
            expires: credential.expires_at,
            fingerprint: credential.fingerprint(),
            endpoint: Some(credential.endpoint().to_owned()),
            policy: policy.clone().with_description("").to_toml(),
            ..self
        }
    }

    /// Equal for two records of one credential and one holder, or of one run.
    pub fn identity(&self) -> String {
        match &self.run {
            Some(run) => format!("run {run}"),
            None if self.folded => format!("fold {} {}", self.parent_key_id, self.expires),
            None => {
                let holder = self.holder.as_deref().map(holder_key).unwrap_or_default();
                format!("{} {} {} {holder}", self.expires, self.fingerprint, self.parent_key_id)
            }
        }
    }

    /// `newer` has the same identity.
    pub(super) fn updated_by(mut self, newer: &Self) -> Self {
        if self.run.is_some() && !newer.is_imported {
            return newer.clone();
        }
        if self.is_imported {
            // An export may be older than the one before it.
            (self.expires, self.count) = (self.expires.max(newer.expires), self.count.max(newer.count));
        }
        // What is minted again is in use, whatever was said of its parent.
        self.revoked = if newer.is_imported { self.revoked.or(newer.revoked) } else { newer.revoked };

        for way in newer.destination.iter().chain(&newer.later_destinations) {
            if self.destination.as_ref() != Some(way) && !self.later_destinations.contains(way) {
                self.later_destinations.push(way.clone());
            }
        }
        self
    }

    /// What it is found by. Each bucket has a space on either side.
    pub fn buckets_and_words(&self) -> (String, String) {
        let policies = self.to_policies().ok();
        let mut words =
            vec![self.title(), self.handover(), self.parent_key_id.clone(), self.fingerprint.clone()];
        words.extend(self.profile.clone().into_iter().chain(self.revocable.then(|| "revocable".into())));
        words.extend(policies.as_ref().map(PolicyList::rights_in_brief));

        for policy in policies.iter().flat_map(|policies| policies.iter()) {
            words.push(policy.bucket.to_string());
            words.extend(policy.paths.written().map(str::to_owned));
            words.push(match policy.operations.scope() {
                Some(scope) => scope.name().into(),
                None => policy.operations.action_set().names().join(" "),
            });
        }
        let buckets = policies.as_ref().map(PolicyList::buckets).unwrap_or_default();
        (format!(" {} ", buckets.join(" ")), holder_key(&words.join(" ")))
    }

    /// A job may have several policies.
    pub fn to_policies(&self) -> Result<PolicyList> {
        if self.policy.is_empty() {
            return Err(Error::new("the history has not kept this policy", "open it from the library"));
        }
        PolicyList::from_toml(&self.policy)
    }

    pub fn to_policy(&self) -> Result<Policy> {
        self.to_policies()?.into_one()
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

    /// Whether its gateway has not yet said that it has ended.
    pub fn is_running_job(&self) -> bool {
        self.job.is_some_and(|job| job.is_running)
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

    pub fn time_left(&self, now: i64) -> String {
        const YEAR: i64 = 365 * 86_400;

        match self.expires.saturating_sub(now) {
            _ if self.revoked.is_some() => "revoked".into(),
            ..=0 if self.job.is_some() => "ended".into(),
            ..=0 => "expired".into(),
            _ if self.is_running_job() => "running".into(),
            YEAR.. => "no end".into(),
            left @ ..60 => spell_short(left.unsigned_abs()),
            left => spell_short(left.unsigned_abs().div_ceil(60) * 60),
        }
    }

    /// The bucket and the first path.
    pub fn reach(&self) -> String {
        if self.policy.is_empty() {
            return "(not kept)".into();
        }

        let Ok(policies) = self.to_policies() else { return "(unreadable)".into() };
        let first = match (&policies[0].bucket, policies[0].paths.written().next()) {
            (bucket, None) => format!("all of {bucket}"),
            (bucket, Some(path)) => format!("{bucket}/{path}"),
        };
        match policies.iter().map(|policy| policy.paths.written().count().max(1)).sum::<usize>() - 1 {
            0 => first,
            more => format!("{first} +{more}"),
        }
    }
}
