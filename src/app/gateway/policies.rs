//! Which policy a request goes out under. The evaluator is the one behind `can`.

use super::classify::{Class, Operation};
use super::refusal::Refusal;
use super::upstream::Upstream;
use crate::app::parent::renewal::Renewal;
use crate::policy::{Answer, Bucket, Grant, Request, Verdict};
use crate::text::{join, quoted};
use crate::{Error, Result};
use std::sync::Arc;

pub(crate) struct ServedPolicy {
    /// What messages call the policy.
    pub(super) name: String,
    /// No narrower policy has another.
    bucket: Bucket,
    pub(super) renewal: Arc<Renewal>,
    pub(super) upstream: Upstream,
}

impl ServedPolicy {
    pub fn new(name: String, renewal: Arc<Renewal>) -> Result<Self> {
        let endpoint = renewal.first_account().parent.endpoint_for(renewal.grant().jurisdiction);
        Ok(Self {
            name,
            bucket: renewal.grant().bucket.clone(),
            upstream: Upstream::to(endpoint.origin.clone())?,
            renewal,
        })
    }

    fn bucket(&self) -> &str {
        self.bucket.as_str()
    }
}

pub(super) struct ServedPolicies(Vec<ServedPolicy>);

impl ServedPolicies {
    pub fn new(policies: Vec<ServedPolicy>) -> Result<Self> {
        for (index, one) in policies.iter().enumerate() {
            let is_namesake = |other: &&ServedPolicy| {
                other.bucket() == one.bucket() && other.upstream.origin != one.upstream.origin
            };
            if let Some(other) = policies[..index].iter().find(is_namesake) {
                let message = format!(
                    "{} and {} name the bucket {} in two jurisdictions",
                    other.name,
                    one.name,
                    one.bucket()
                );
                return Err(Error::new(
                    message,
                    "a request does not say which it means, so run two commands",
                ));
            }
        }
        Ok(Self(policies))
    }

    pub fn for_bucket(&self, bucket: &str) -> Result<Vec<&ServedPolicy>, Refusal> {
        let policies: Vec<_> = self.0.iter().filter(|served| served.bucket() == bucket).collect();
        if !policies.is_empty() {
            return Ok(policies);
        }

        let mut named: Vec<_> = self.0.iter().map(ServedPolicy::bucket).collect();
        named.sort_unstable();
        named.dedup();
        let problem = match bucket {
            "" => "a temporary credential cannot list buckets".to_owned(),
            bucket => format!("no policy names the bucket {}", quoted(bucket)),
        };
        Err(Refusal::denied(format!("{problem}; only {} can be reached", join(&named, "and"))))
    }
}

/// The first that allows it, or else the first that may. If all deny it, R2 has the last word under the first.
pub(super) fn choose<'a>(
    candidates: &[&'a ServedPolicy],
    class: &Class,
) -> Result<&'a ServedPolicy, Refusal> {
    match (candidates, class) {
        ([only], _) => Ok(only),
        ([first, ..], Class::Known(operation)) => {
            let with_verdict = |verdict| {
                candidates
                    .iter()
                    .find(|served| operation.judged_by(&served.renewal.grant()).verdict == verdict)
            };
            Ok(with_verdict(Verdict::Allowed).or_else(|| with_verdict(Verdict::Unknown)).unwrap_or(first))
        }
        _ => Err(Refusal::denied("this request is none of R2's actions, so no policy can be chosen for it")),
    }
}

/// What each policy lacks for the request.
pub(super) fn missing_rules(candidates: &[&ServedPolicy], operation: &Operation) -> String {
    let lack = |served: &&ServedPolicy| {
        let answer = operation.judged_by(&served.renewal.grant());
        let reason = match answer.verdict {
            Verdict::Allowed => "the policy allows it, so the parent token or the bucket does not".to_owned(),
            Verdict::Denied | Verdict::Unknown => answer.reason,
        };
        if candidates.len() > 1 { format!("{}: {reason}", served.name) } else { reason }
    };
    candidates.iter().map(lack).collect::<Vec<_>>().join("; ")
}

impl Operation {
    /// The answer for the key that fares worst.
    pub fn judged_by(&self, grant: &Grant) -> Answer {
        let judge = |key: &str| {
            grant.evaluate_if_accepted(Request { action: self.action, key, source: &self.source })
        };
        let worst = self.keys.iter().map(|key| judge(key)).min_by_key(|answer| answer.verdict);
        worst.unwrap_or_else(|| judge(""))
    }
}
