//! A request's right to go on. It ends with its keys, or with the part of the policy that allowed it.

use super::admission::{Admission, LocalKeys};
use super::body::{Body, tapped};
use super::classify::Class;
use super::policies::ServedPolicies;
use super::refusal::Refusal;
use crate::app::mint::renewal::Renewal;
use crate::app::os::locked;
use crate::policy::{Grant, WRITING};
use std::sync::{Arc, Mutex};

/// The keys that are taken now, if any are.
#[derive(Default)]
pub(super) struct Keyring(Mutex<Option<Arc<Admission>>>);

impl Keyring {
    pub fn get(&self) -> Option<Arc<Admission>> {
        locked(&self.0).clone()
    }

    pub fn set(&self, keys: Option<LocalKeys>) {
        *locked(&self.0) = keys.map(Admission::by).map(Arc::new);
    }
}

pub(super) struct Permit {
    pub keyring: Arc<Keyring>,
    pub admission: Arc<Admission>,
    pub policies: Arc<ServedPolicies>,
    /// The grant of the credential that signed the request.
    pub grant: Arc<Grant>,
    pub class: Class,
}

impl Permit {
    pub fn check(&self) -> Result<(), Refusal> {
        if !self.keyring.get().is_some_and(|current| current.keys.are_same_as(&self.admission.keys)) {
            return Err(Refusal::denied("its keys were withdrawn").into_break());
        }

        let is_its_own = |renewal: &Renewal| Arc::ptr_eq(&renewal.grant, &self.grant);
        let allows_it = |Renewal { grant, .. }: &Renewal| {
            let Class::Known(operation) = &self.class else { return false };
            // It has gone out with no condition, so it may replace an object.
            let overwrites = self.grant.may_overwrite && WRITING.contains(&operation.action);
            operation.is_covered_in(self.grant.bucket.as_str(), grant) && (grant.may_overwrite || !overwrites)
        };
        if self.policies.find(is_its_own).or_else(|| self.policies.find(allows_it)).is_none() {
            return Err(Refusal::denied("the policy has become too narrow for it").into_break());
        }
        Ok(())
    }

    /// Not a byte more passes once it has ended.
    pub fn over(self: &Arc<Self>, body: Body) -> Body {
        let permit = Arc::clone(self);
        tapped(body, move |_| Ok(permit.check()?))
    }
}
