//! What is learnt, beside the policies that there are already.

use crate::app::explain::comparison::in_words;
use crate::policy::compare::lists::gains_of_lists;
use crate::policy::{Policy, PolicyList, Vars};
use crate::text::words::join_some;
use crate::{Error, Finding, Result};

const MOST_CHANGES_NAMED: usize = 6;

/// The old policies, and of the others what those do not serve with these values. No old path gains an action.
pub(crate) fn added(old: &[Policy], more: &[Policy], values: &Vars) -> Result<PolicyList> {
    let filled: Vec<Policy> = old.iter().map(|policy| policy.partly_filled(values)).collect::<Result<_>>()?;
    let mut all = old.to_vec();

    for policy in more {
        // On the terms of its neighbours, so that it can be joined with them.
        let mut policy = policy.clone();
        if let Some(neighbour) = old.iter().find(|old| old.bucket == policy.bucket).or(old.first()) {
            (policy.ttl, policy.description) = (policy.ttl.min(neighbour.ttl), neighbour.description.clone());
            policy.account = policy.account.or(neighbour.account.clone());
        }
        if !gains_of_lists(
            &filled,
            &[Policy { accepted: Default::default(), ..policy.partly_filled(values)? }],
        )
        .is_empty()
        {
            all.push(policy);
        }
    }
    if all.len() == old.len() { PolicyList::new(all) } else { PolicyList::new(all)?.joined() }
}

/// One policy, in which every action reaches every path.
pub(crate) fn united(policies: &PolicyList) -> Result<PolicyList> {
    if policies.buckets().len() > 1 {
        return Err(Error::new("one policy holds one bucket, and these name several", "leave them apart"));
    }
    let one = policies[1..].iter().try_fold(policies[0].clone(), |all, policy| all.united_with(policy))?;
    one.refuse_oversize_token()?;
    Ok(one.into())
}

pub(crate) fn cost_of_joining(exact: &[Policy], joined: &[Policy]) -> Option<Finding> {
    let gained = gains_in_words(exact, joined);
    (!gained.is_empty())
        .then(|| Finding::warning(format!("as one policy, it also grants what was not used: {gained}")))
}

pub(crate) fn gains_in_words(old: &[Policy], new: &[Policy]) -> String {
    let gained: Vec<String> = gains_of_lists(old, new).iter().map(in_words).collect();
    join_some(&gained, MOST_CHANGES_NAMED, "and")
}
