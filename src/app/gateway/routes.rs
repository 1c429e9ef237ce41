//! Which policy a request goes out under. The evaluator is the one behind `can`.

use super::classify::{Class, Operation};
use super::refusal::Refusal;
use super::upstream::Upstream;
use crate::app::parent::renewal::Renewal;
use crate::policy::{Answer, Grant, Request, Verdict};
use crate::text::{join, quoted};
use crate::{Error, Result};
use std::sync::Arc;

pub(crate) struct Route {
    /// What messages call the policy.
    pub(super) name: String,
    pub(super) renewal: Arc<Renewal>,
    pub(super) upstream: Upstream,
}

impl Route {
    pub fn new(name: String, renewal: Arc<Renewal>) -> Result<Self> {
        let endpoint = renewal.minter().account.parent.endpoint_for(renewal.grant().jurisdiction);
        Ok(Self { name, upstream: Upstream::to(endpoint.origin.clone())?, renewal })
    }

    fn bucket(&self) -> &str {
        self.renewal.grant().bucket.as_str()
    }
}

pub(super) struct Routes(Vec<Route>);

impl Routes {
    pub fn new(routes: Vec<Route>) -> Result<Self> {
        for (index, one) in routes.iter().enumerate() {
            let is_namesake = |other: &&Route| {
                other.bucket() == one.bucket() && other.upstream.origin != one.upstream.origin
            };
            if let Some(other) = routes[..index].iter().find(is_namesake) {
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
        Ok(Self(routes))
    }

    pub fn for_bucket(&self, bucket: &str) -> Result<Vec<&Route>, Refusal> {
        let routes: Vec<_> = self.0.iter().filter(|route| route.bucket() == bucket).collect();
        if !routes.is_empty() {
            return Ok(routes);
        }

        let mut named: Vec<_> = self.0.iter().map(Route::bucket).collect();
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
pub(super) fn choose<'a>(candidates: &[&'a Route], class: &Class) -> Result<&'a Route, Refusal> {
    match (candidates, class) {
        ([only], _) => Ok(only),
        ([first, ..], Class::Known(operation)) => {
            let with_verdict = |verdict| {
                candidates.iter().find(|route| operation.judged_by(route.renewal.grant()).verdict == verdict)
            };
            Ok(with_verdict(Verdict::Allowed).or_else(|| with_verdict(Verdict::Unknown)).unwrap_or(first))
        }
        _ => Err(Refusal::denied("this request is none of R2's actions, so no policy can be chosen for it")),
    }
}

/// What each policy lacks for the request.
pub(super) fn missing_rules(candidates: &[&Route], operation: &Operation) -> String {
    let lack = |route: &&Route| {
        let answer = operation.judged_by(route.renewal.grant());
        let reason = match answer.verdict {
            Verdict::Allowed => "the policy allows it, so the parent token or the bucket does not".to_owned(),
            Verdict::Denied | Verdict::Unknown => answer.reason,
        };
        if candidates.len() > 1 { format!("{}: {reason}", route.name) } else { reason }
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
