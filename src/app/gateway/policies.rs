//! Which policy a request goes out under. The evaluator is the one behind `can`.

use super::classify::{Class, Operation};
use super::refusal::Refusal;
use super::upstream::Upstream;
use crate::app::mint::renewal::Renewal;
use crate::app::mint::roster::Roster;
use crate::policy::evaluate::Reasons;
use crate::policy::{Action, ActionSet, Answer, DELETING, Grant, Jurisdiction, Request, Verdict, WRITING};
use crate::text::{join, quoted};
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct ServedPolicy {
    pub renewal: Arc<Renewal>,
    pub upstream: Arc<Upstream>,
}

pub(super) struct ServedPolicies {
    rosters: Vec<Arc<Roster>>,
    /// Policies for one host share one upstream.
    upstreams: Vec<(Option<Jurisdiction>, Arc<Upstream>)>,
}

impl ServedPolicies {
    /// Later policies can be in no other jurisdiction than these, or `also_in`.
    pub fn new(rosters: Vec<Arc<Roster>>, also_in: Option<Option<Jurisdiction>>) -> Result<Self> {
        let mut served = Self { rosters, upstreams: Vec::new() };
        let (first, parent) = (served.all(), served.rosters[0].first_account().parent.clone());
        let origin = |jurisdiction| parent.endpoint_for(jurisdiction).origin.clone();

        for (place, renewal) in first.iter().enumerate() {
            let (grant, name) = (&renewal.grant, &renewal.name);
            let is_namesake = |other: &&Arc<Renewal>| {
                let is_elsewhere = || origin(other.grant.jurisdiction) != origin(grant.jurisdiction);
                other.grant.bucket == grant.bucket
                    && other.grant.jurisdiction != grant.jurisdiction
                    && is_elsewhere()
            };
            if let Some(other) = first[..place].iter().find(is_namesake) {
                let message = format!(
                    "{} and {name} name the bucket {} in two jurisdictions",
                    other.name, grant.bucket
                );
                return Err(Error::new(
                    message,
                    "a request does not say which it means, so run two commands",
                ));
            }
        }

        for jurisdiction in first.iter().map(|renewal| renewal.grant.jurisdiction).chain(also_in) {
            if served.upstreams.iter().all(|(known, _)| *known != jurisdiction) {
                let known =
                    served.upstreams().find(|upstream| upstream.origin == origin(jurisdiction)).cloned();
                served
                    .upstreams
                    .push((jurisdiction, known.map_or_else(|| Upstream::to(origin(jurisdiction)), Ok)?));
            }
        }
        Ok(served)
    }

    pub fn upstreams(&self) -> impl Iterator<Item = &Arc<Upstream>> {
        self.upstreams.iter().map(|(_, upstream)| upstream)
    }

    pub fn all(&self) -> Vec<Arc<Renewal>> {
        self.rosters
            .iter()
            .filter_map(|roster| roster.renewals())
            .flat_map(|renewals| renewals.to_vec())
            .collect()
    }

    pub fn refuse_if_cut_off(&self) -> Result<(), Refusal> {
        match self.rosters.iter().any(|roster| roster.is_cut_off()) {
            true => Err(Refusal::denied("this job has been revoked")),
            false => Ok(()),
        }
    }

    /// Whether each file can be read, and still allows something.
    pub fn are_sound(&self) -> bool {
        self.rosters.iter().all(|roster| roster.renewals().is_some_and(|renewals| !renewals.is_empty()))
    }

    pub fn to_serve(&self, renewal: Arc<Renewal>) -> Result<ServedPolicy, Refusal> {
        let found =
            self.upstreams.iter().find(|(jurisdiction, _)| *jurisdiction == renewal.grant.jurisdiction);
        let (_, upstream) =
            found.ok_or_else(|| Refusal::denied("its policy has moved to another jurisdiction"))?;
        Ok(ServedPolicy { renewal, upstream: Arc::clone(upstream) })
    }

    /// The first that is in force and fits.
    pub fn find(&self, fits: impl Fn(&Renewal) -> bool) -> Option<Arc<Renewal>> {
        self.rosters
            .iter()
            .find_map(|roster| roster.renewals()?.iter().find(|renewal| fits(renewal)).cloned())
    }

    /// One that allows it, and for a write one that may overwrite if there is any. So their order changes no right.
    pub fn choose(&self, bucket: &str, class: &Class) -> Result<Arc<Renewal>, Refusal> {
        if let Class::Known(operation) = class {
            let allows = |renewal: &Renewal| operation.is_covered_in(bucket, &renewal.grant);
            let writes = WRITING.contains(&operation.action);
            let overwriting =
                writes.then(|| self.find(|renewal| renewal.grant.may_overwrite && allows(renewal))).flatten();
            if let Some(renewal) = overwriting.or_else(|| self.find(allows)) {
                return Ok(renewal);
            }
        }
        if self.rosters.iter().any(|roster| roster.renewals().is_none()) {
            return Err(Refusal::unavailable("a policy's file is gone or broken"));
        }
        last_resort(self.for_bucket(bucket)?, class)
    }

    pub fn for_bucket(&self, bucket: &str) -> Result<Vec<Arc<Renewal>>, Refusal> {
        let (own, others): (Vec<_>, Vec<_>) =
            self.all().into_iter().partition(|renewal| renewal.grant.bucket.as_str() == bucket);
        if !own.is_empty() {
            return Ok(own);
        }

        let named: BTreeSet<&str> = others.iter().map(|renewal| renewal.grant.bucket.as_str()).collect();
        let problem = match bucket {
            "" => "a temporary credential cannot list buckets".to_owned(),
            bucket => format!("no policy names the bucket {}", quoted(bucket)),
        };
        let reach = if named.is_empty() {
            "none".into()
        } else {
            format!("only {}", join(&Vec::from_iter(named), "and"))
        };
        Err(Refusal::denied(format!("{problem}; {reach} can be reached")))
    }
}

/// None allows it, so R2 has the last word, unless it might then do more than the policy says.
fn last_resort(mut candidates: Vec<Arc<Renewal>>, class: &Class) -> Result<Arc<Renewal>, Refusal> {
    let operation = match class {
        Class::Known(operation) => operation,
        Class::Unsafe(_, cause) => return Err(Refusal::denied(*cause)),
        _ if candidates.len() == 1 => return Ok(candidates.remove(0)),
        _ => {
            return Err(Refusal::denied(
                "this request is none of R2's actions, so no policy can be chosen for it",
            ));
        }
    };

    let may_allow = |renewal: &Arc<Renewal>| operation.judged_by(&renewal.grant).verdict == Verdict::Unknown;
    let index = candidates.iter().position(may_allow);
    // R2 is not known to check a copy's source, or each key of DeleteObjects.
    if index.is_some()
        && (ActionSet::of(&[operation.action]).copies() || operation.action == Action::DeleteObjects)
    {
        return Err(Refusal::denied(format!("no one policy has all the keys of this {}", operation.action)));
    }
    if DELETING.contains(&operation.action) && candidates.iter().any(|renewal| !renewal.grant.may_overwrite) {
        return Err(Refusal::denied(missing_rules(&candidates, operation)));
    }
    Ok(candidates.remove(index.unwrap_or(0)))
}

/// What each policy lacks for the request.
pub(super) fn missing_rules(candidates: &[Arc<Renewal>], operation: &Operation) -> String {
    const MOST_NAMED: usize = 5;

    let lack = |renewal: &Arc<Renewal>| {
        let answer = operation.judged_by(&renewal.grant);
        let reason = match answer.verdict {
            Verdict::Allowed => "the policy allows it, so the parent token or the bucket does not".to_owned(),
            Verdict::Denied | Verdict::Unknown => answer.reason,
        };
        if candidates.len() > 1 { format!("{}: {reason}", renewal.name) } else { reason }
    };
    candidates.iter().take(MOST_NAMED).map(lack).collect::<Vec<_>>().join("; ")
}

impl Grant {
    /// Whether every key that starts with it is within the paths.
    pub(crate) fn covers_prefix(&self, prefix: &str) -> bool {
        self.is_whole_bucket() || self.prefixes().any(|granted| prefix.starts_with(granted))
    }
}

impl Operation {
    pub fn is_covered_in(&self, bucket: &str, grant: &Grant) -> bool {
        // Among many policies, a glance at the paths rules most out.
        let key = self.keys.first().filter(|key| !key.is_empty() && key.is_ascii());
        let may_reach = key.is_none_or(|key| grant.covers_prefix(key) || !grant.objects.is_empty());
        may_reach && grant.bucket.as_str() == bucket && self.is_covered_by(grant)
    }

    /// Whether the grant allows it, or has all that a policy can say about it.
    pub fn is_covered_by(&self, grant: &Grant) -> bool {
        let has_action = grant.operations.action_set().contains(self.action);

        // How paths limit these three is not known, so the evaluator never allows them under one.
        match self.action {
            Action::HeadBucket | Action::GetBucketLocation => has_action,
            Action::ListMultipartUploads => {
                has_action && self.keys.iter().all(|prefix| grant.covers_prefix(prefix))
            }
            _ => {
                let judge = grant.judge(Reasons::LeftEmpty);
                let request = |key| Request { action: self.action, key, source: &self.source };
                has_action
                    && self
                        .keys
                        .iter()
                        .all(|key| judge.answer_if_accepted(request(key)).verdict == Verdict::Allowed)
            }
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
