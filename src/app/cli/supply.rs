//! From the chosen policies to credentials that are renewed, and follow their parent and their files.

use super::context::Context;
use super::minting::Minting;
use super::options::{Chosen, PolicyOptions};
use crate::Result;
use crate::app::mint::following::FollowedParent;
use crate::app::parent::Account;
use crate::app::workflow::following::FollowedPolicy;
use crate::app::workflow::supply::Supply;
use crate::policy::Policy;
use std::sync::Arc;

/// The one parent that signs for every policy of a command.
pub(super) struct Supplier<'a> {
    context: &'a Context,
    minting: &'a Minting,
    pub account: Account,
    pub parent: Arc<FollowedParent>,
}

impl<'a> Supplier<'a> {
    pub fn new(context: &'a Context, minting: &'a Minting) -> Result<Self> {
        let account = context.account(minting)?;
        let parent = FollowedParent::new(&context.store, account.clone(), minting.via)?;
        Ok(Self { context, minting, account, parent })
    }

    /// One supply for each policy file.
    pub fn supplies(&self, policies: &[Chosen]) -> Result<Vec<Supply>> {
        by_file(policies).map(|of_one_file| self.supply(of_one_file)).collect()
    }

    pub fn supply(&self, policies: &[Chosen]) -> Result<Supply> {
        let minter = |chosen| self.context.minter_of(self.account.clone(), self.minting, chosen);
        let (first, mut minters) = (&policies[0], policies.iter().map(minter).collect::<Result<Vec<_>>>()?);

        Ok(Supply {
            name: first.loaded.as_ref().map_or_else(|| first.label(), |loaded| loaded.place.full_name()),
            minter: minters.remove(0),
            parent: Arc::clone(&self.parent),
            grants: policies.iter().map(Chosen::grant).collect::<Result<_>>()?,
        })
    }
}

pub(super) fn by_file(policies: &[Chosen]) -> impl Iterator<Item = &[Chosen]> {
    policies.chunk_by(|_, next| next.index > 0)
}

/// What `--no-overwrite` does.
pub(super) fn forbid_overwriting(policies: &mut [Chosen]) {
    policies.iter_mut().for_each(|chosen| chosen.policy.may_overwrite = false);
}

pub(super) fn followed(
    chosen: &Chosen,
    options: &PolicyOptions,
    may_overwrite: bool,
) -> Option<FollowedPolicy> {
    let options = options.clone();
    let fill = move |saved: &Policy| {
        let mut policy = options.overrides().apply(Some(saved))?;
        policy.may_overwrite &= may_overwrite;
        // A path that is gone may have taken its variable with it.
        policy.fill(&policy.own_values(&options.vars()?))
    };
    FollowedPolicy::of(chosen.loaded.as_ref()?, Box::new(fill))
}
