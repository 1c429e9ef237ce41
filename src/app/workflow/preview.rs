//! What a policy would mint, shown without minting it.

use crate::credential::{Credential, Parent};
use crate::policy::lint::values::check_value;
use crate::policy::{Grant, Policy, Vars};
use crate::{Error, Result};
use serde_json::{Map, Value};

/// A grant to look at. It may be signed only if no variable is unfilled, and the policy passes its check.
pub(crate) struct GrantPreview {
    /// An unfilled variable stands for itself. It is an error if the values make a path too long.
    pub grant: Result<Grant>,
    /// Each variable whose value is missing or unfit, with why.
    pub unfilled: Vec<(String, Error)>,
}

impl GrantPreview {
    pub fn of(policy: &Policy, given: &Vars) -> Self {
        let (mut values, mut unfilled) = (Vars::new(), Vec::new());
        for name in policy.variables() {
            match check_value(name, given.get(name), policy.accepted) {
                Ok(value) => values.set(name, value),
                Err(error) => {
                    values.set(name, format!("${{{name}}}"));
                    unfilled.push((name.to_owned(), error));
                }
            }
        }
        Self { grant: policy.fill_with(|name| values.get(name)), unfilled }
    }
}

/// From the same function that makes the signed ones.
pub(crate) fn claims(parent: &Parent, grant: &Grant, now: i64) -> Result<Map<String, Value>> {
    serde_json::from_slice(&parent.claims(grant, now))
        .map_err(|error| Error::new(format!("the claims cannot be shown: {error}"), "check the policy"))
}

/// The credential that would be minted now, with `mask` in place of its two secrets.
pub(crate) fn credential(parent: &Parent, grant: &Grant, now: i64, mask: &str) -> Credential {
    Credential {
        access_key_id: parent.access_key_id().to_owned(),
        secret_access_key: mask.into(),
        session_token: mask.into(),
        expires_at: grant.ttl.after(now),
        endpoint: parent.endpoint_for(grant.jurisdiction).origin.url().to_owned(),
        bucket: grant.bucket.to_string(),
    }
}
