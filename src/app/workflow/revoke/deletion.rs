//! Ends one revocable credential, by deleting the parent that was made for it.

use super::leak::{LeakedParent, OwnToken};
use super::proof::wait_for_refusal;
use crate::app::os::Cancel;
use crate::app::parent::token_manager::{TokenManager, checked_id};
use crate::app::r2::api::token::{ApiToken, TokenId};
use crate::app::store::Store;
use crate::credential::Parent;
use crate::{Error, Finding, Result};
use std::time::Instant;

/// What is shown before the operator agrees. Nothing else is deleted.
#[derive(Clone)]
pub(crate) struct Deletion {
    manager: TokenManager,
    pub id: TokenId,
    /// `None` if Cloudflare no longer has it, or does not show it to this API token.
    pub token: Option<ApiToken>,
    probe: Result<Parent>,
}

impl Deletion {
    /// Changes nothing.
    pub fn plan(store: &Store, parent: &LeakedParent, own: &OwnToken) -> Result<Self> {
        let (tokens, id) = (own.tokens.clone()?.owned_by_user(own.is_users), checked_id(&parent.key_id)?);

        let token = tokens.find(&id)?;
        let is_renamed =
            |token: &&ApiToken| token.name.is_some() && own.name.is_some() && token.name != own.name;
        if let Some(token) = token.as_ref().filter(is_renamed) {
            let message =
                format!("someone has renamed its parent to {}, and may use it for more", token.label());
            return Err(Error::new(message, "look at it in the dashboard, and delete it there"));
        }
        Ok(Self {
            manager: TokenManager { store: store.clone(), tokens },
            id,
            token,
            probe: parent.probe.clone(),
        })
    }

    pub fn carry_out(&self) -> Result<()> {
        self.manager.revoke(&self.id, self.token.as_ref())
    }

    /// `since` is when it was carried out.
    pub fn prove(&self, since: Instant, cancel: &Cancel) -> Result<()> {
        wait_for_refusal(&self.manager.store, &self.probe.clone()?, since, cancel)
    }

    /// For after the revocations, which are what is urgent.
    pub fn tidy(&self) -> Option<Finding> {
        self.manager.tidy()
    }
}
