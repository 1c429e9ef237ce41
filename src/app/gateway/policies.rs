//! Which policy a request goes out under. The evaluator is the one behind `can`.

use super::classify::{Class, Operation};
use super::refusal::Refusal;
use super::upstream::Upstream;
use crate::app::mint::renewal::Renewal;
use crate::credential::endpoint::Origin;
use crate::policy::{Action, Answer, Bucket, Grant, Jurisdiction, Request, Verdict};
use crate::text::{join, quoted};
use crate::{Error, Result};
use std::sync::Arc;

/// Its grant may change, but not the bucket that it is served for.
#[derive(Clone)]
pub(crate) struct PolicyToServe {
    /// What messages call the policy.
    pub name: String,
    pub bucket: Bucket,
    pub jurisdiction: Option<Jurisdiction>,
    pub renewal: Arc<Renewal>,
}

pub(super) struct ServedPolicy {
    pub name: String,
    pub bucket: Bucket,
    pub renewal: Arc<Renewal>,
    pub upstream: Arc<Upstream>,
}

#[derive(Default)]
pub(super) struct ServedPolicies {
    pub all: Vec<ServedPolicy>,
    /// One for each host, whatever the number of policies.
    pub upstreams: Vec<Arc<Upstream>>,
}

impl ServedPolicy {
    fn judge(&self, operation: &Operation) -> Answer {
        match self.renewal.grant() {
            Some(grant) => operation.judged_by(&grant),
            None => Answer { verdict: Verdict::Denied, reason: "the policy is unfinished".into() },
        }
    }
}

impl ServedPolicies {
    pub fn add(
        &mut self,
        PolicyToServe { name, bucket, jurisdiction, renewal }: PolicyToServe,
    ) -> Result<()> {
        let upstream = self.upstream_to(&renewal.first_account().parent.endpoint_for(jurisdiction).origin)?;

        let is_namesake =
            |other: &&ServedPolicy| other.bucket == bucket && other.upstream.origin != upstream.origin;
        if let Some(other) = self.all.iter().find(is_namesake) {
            let message = format!("{} and {name} name the bucket {bucket} in two jurisdictions", other.name);
            return Err(Error::new(message, "a request does not say which it means, so run two commands"));
        }

        self.all.push(ServedPolicy { name, bucket, renewal, upstream });
        Ok(())
    }

    fn upstream_to(&mut self, origin: &Origin) -> Result<Arc<Upstream>> {
        if let Some(known) = self.upstreams.iter().find(|known| known.origin == *origin) {
            return Ok(Arc::clone(known));
        }
        let upstream = Upstream::to(origin.clone())?;
        self.upstreams.push(Arc::clone(&upstream));
        Ok(upstream)
    }

    pub fn for_bucket(&self, bucket: &str) -> Result<Vec<&ServedPolicy>, Refusal> {
        let policies: Vec<_> = self.all.iter().filter(|served| served.bucket.as_str() == bucket).collect();
        if !policies.is_empty() {
            return Ok(policies);
        }

        let mut named: Vec<_> = self.all.iter().map(|served| served.bucket.as_str()).collect();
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
            let with_verdict =
                |verdict| candidates.iter().find(|served| served.judge(operation).verdict == verdict);
            Ok(with_verdict(Verdict::Allowed).or_else(|| with_verdict(Verdict::Unknown)).unwrap_or(first))
        }
        _ => Err(Refusal::denied("this request is none of R2's actions, so no policy can be chosen for it")),
    }
}

/// What each policy lacks for the request.
pub(super) fn missing_rules(candidates: &[&ServedPolicy], operation: &Operation) -> String {
    let lack = |served: &&ServedPolicy| {
        let answer = served.judge(operation);
        let reason = match answer.verdict {
            Verdict::Allowed => "the policy allows it, so the parent token or the bucket does not".to_owned(),
            Verdict::Denied | Verdict::Unknown => answer.reason,
        };
        if candidates.len() > 1 { format!("{}: {reason}", served.name) } else { reason }
    };
    candidates.iter().map(lack).collect::<Vec<_>>().join("; ")
}

impl Grant {
    /// Whether every key that starts with it is within the paths.
    pub(crate) fn covers_prefix(&self, prefix: &str) -> bool {
        self.is_whole_bucket() || self.prefixes().any(|granted| prefix.starts_with(granted))
    }
}

impl Operation {
    /// Whether the grant allows it, or has all that a policy can say about it.
    pub fn is_covered_by(&self, grant: &Grant) -> bool {
        let has_action = grant.operations.action_set().contains(self.action);

        // How paths limit these three is not known, so the evaluator never allows them under one.
        match self.action {
            Action::HeadBucket | Action::GetBucketLocation => has_action,
            Action::ListMultipartUploads => {
                has_action && self.keys.iter().all(|prefix| grant.covers_prefix(prefix))
            }
            _ => self.judged_by(grant).verdict == Verdict::Allowed,
        }
    }

    /// The answer for the key that fares worst.
    pub fn judged_by(&self, grant: &Grant) -> Answer {
        let judge = |key: &str| {
            grant.evaluate_if_accepted(Request { action: self.action, key, source: &self.source })
        };
        let worst = self.keys.iter().map(|key| judge(key)).min_by_key(|answer| answer.verdict);
        worst.unwrap_or_else(|| judge(""))
    }
}
