//! The most that a job may do while it is being learnt.

use crate::Result;
use crate::policy::lint::Accepted;
use crate::policy::{Grant, Policy, Vars, compare};

/// A policy that limits what may be learnt, with its values.
#[derive(Clone)]
pub(crate) struct Ceiling {
    pub(super) policy: Policy,
    pub(super) vars: Vars,
    pub(super) grant: Grant,
}

impl Ceiling {
    /// A value that no path uses is ignored.
    pub fn new(policy: Policy, vars: Vars) -> Result<Self> {
        Ok(Self { grant: policy.fill_with(|name| vars.get(name))?, policy, vars })
    }

    pub fn grants(ceilings: &[Self]) -> Vec<Grant> {
        ceilings.iter().map(|ceiling| ceiling.grant.clone()).collect()
    }

    /// A policy that keeps none of the variables is held against their values.
    pub(super) fn holds(&self, policy: &Policy) -> Result<bool> {
        let policy = &Policy { accepted: Accepted::default(), ..policy.clone() };
        Ok(compare(&self.policy, policy).is_within()
            || compare(&self.grant.to_policy()?, &policy.partly_filled(&self.vars)?).is_within())
    }
}
