//! Several policies that serve one job.

use super::Policy;
use super::compare::{self, Comparison};
use crate::{Error, ErrorKind, Result};
use std::ops::Deref;

pub(crate) const USE_THE_GATEWAY: &str =
    "run the job with r2mint exec or r2mint serve, whose gateway keeps all of the file";

/// The policies of one file, of which there is at least one. A request is allowed if any of them allows it.
///
/// R2 gives every action of a credential all of its paths, in one bucket. A job that reads here and writes
/// there needs a credential for each.
///
/// ```
/// use r2mint::policy::PolicyList;
///
/// let job = PolicyList::from_toml(
///     r#"
///     ttl = "10m"
///
///     [[policy]]
///     bucket = "reports"
///     scope = "object-read-only"
///     prefixes = ["2026/"]
///
///     [[policy]]
///     bucket = "backups"
///     actions = ["PutObject"]
///     prefixes = ["out/"]
///     "#,
/// )?;
/// assert_eq!(job[1].bucket().as_str(), "backups");
/// assert!(job.iter().all(|policy| policy.ttl().seconds() == 600));
///
/// let reading = PolicyList::from(job[0].clone());
/// assert!(PolicyList::compare(&job, &reading).is_within());
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PolicyList(Vec<Policy>);

impl PolicyList {
    /// It fails if there is none.
    pub fn new(policies: impl IntoIterator<Item = Policy>) -> Result<Self> {
        let policies = Vec::from_iter(policies);
        if policies.is_empty() {
            return Err(Error::new("there is no policy", "give at least one").of_kind(ErrorKind::Policy));
        }
        Ok(Self(policies))
    }

    /// As [`compare`](super::compare()) does for single policies. The order of the policies does not matter.
    pub fn compare(old: &Self, new: &Self) -> Comparison {
        compare::of_lists(old, new)
    }

    pub(crate) fn into_one(self) -> Result<Policy> {
        match <[Policy; 1]>::try_from(self.0) {
            Ok([only]) => Ok(only),
            Err(several) => {
                let message =
                    format!("the file has {} policies, and a credential holds only one", several.len());
                Err(Error::new(message, USE_THE_GATEWAY).of_kind(ErrorKind::Policy))
            }
        }
    }

    pub(crate) fn map(&self, change: impl FnMut(&Policy) -> Policy) -> Self {
        Self(self.iter().map(change).collect())
    }
}

impl From<Policy> for PolicyList {
    fn from(only: Policy) -> Self {
        Self(vec![only])
    }
}

impl Deref for PolicyList {
    type Target = [Policy];

    fn deref(&self) -> &[Policy] {
        &self.0
    }
}
