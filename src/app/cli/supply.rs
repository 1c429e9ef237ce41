//! From the chosen policies to credentials that are renewed, and follow their parent and their files.

use super::context::Context;
use super::minting::Minting;
use super::options::{Chosen, PolicyOptions};
use crate::Result;
use crate::app::mint::following::FollowedParent;
use crate::app::parent::Account;
use crate::app::workflow::following::FollowedPolicy;
use crate::app::workflow::gate::Offer;
use crate::app::workflow::supply::Supply;
use crate::policy::Policy;
use std::sync::Arc;

/// One parent, for every policy of a command.
pub(super) struct Supplier<'a> {
    context: &'a Context,
    minting: &'a Minting,
    pub account: Account,
    pub parent: Arc<FollowedParent>,
}

impl<'a> Supplier<'a> {
    pub fn new(context: &'a Context, minting: &'a Minting) -> Result<Self> {
        let account = context.account(minting)?;
        let parent = FollowedParent::new(&context.store, &context.parent, account.clone(), minting.via)?;
        Ok(Self { context, minting, account, parent })
    }

    pub fn offer(&self, policies: &[Chosen], is_add_only: bool) -> Result<Offer> {
        let supplies = policies.iter().map(|chosen| self.supply(chosen)).collect::<Result<_>>()?;
        Ok(Offer { supplies, is_add_only })
    }

    pub fn supply(&self, chosen: &Chosen) -> Result<Supply> {
        Ok(Supply {
            name: chosen.loaded.as_ref().map_or_else(|| chosen.label(), |loaded| loaded.place.full_name()),
            minter: self.context.minter_of(self.account.clone(), self.minting, chosen)?,
            parent: Arc::clone(&self.parent),
            grant: chosen.grant()?,
        })
    }
}

pub(super) fn followed(chosen: &Chosen, options: &PolicyOptions) -> Option<FollowedPolicy> {
    let (options, vars) = (options.clone(), chosen.vars.clone());
    let fill = move |saved: &Policy| {
        // A path that is gone may have taken its variable with it.
        let policy = options.overrides().apply(Some(saved))?;
        let used = policy.variables();
        policy.fill(&vars.iter().filter(|(name, _)| used.contains(name)).collect())
    };
    FollowedPolicy::of(chosen.loaded.as_ref()?, Box::new(fill))
}
