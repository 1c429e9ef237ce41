//! Ends one revocable credential, by deleting the parent that was made for it.

use crate::app::parent::token_manager::{TokenManager, checked_id, no_api_token};
use crate::app::parent::{Located, api_of_environment};
use crate::app::r2::Api;
use crate::app::r2::api::token::{ApiToken, TokenId};
use crate::app::store::Store;
use crate::app::store::config::Profile;
use crate::app::store::register::MadeToken;
use crate::{Error, Finding, Result};

/// What is shown before the operator agrees. Nothing else is deleted.
#[derive(Clone)]
pub(crate) struct Deletion {
    manager: TokenManager,
    pub id: TokenId,
    /// `None` if Cloudflare no longer has it.
    pub token: Option<ApiToken>,
}

impl Deletion {
    /// The API token of the profile that minted it, of the parent in use, or of the environment, in that order.
    pub fn api_for(
        store: &Store,
        made: &MadeToken,
        minter: Option<(String, Profile)>,
        in_use: Located,
    ) -> Result<Api> {
        let account_id = &made.account_id;
        let parents =
            minter.map(|(name, profile)| Located::Locked(name, profile)).into_iter().chain([in_use]);

        let is_for_it = |parent: &Located| match parent {
            Located::Ready(account) => account.parent.account_id() == account_id,
            Located::Locked(_, profile) => profile.account_id.trim().eq_ignore_ascii_case(account_id),
            Located::Nowhere => false,
        };

        for parent in parents.filter(is_for_it) {
            let Some(mut account) = store.account(parent)? else { continue };
            account.fetch_api_token()?;

            if let Some(api) = account.api_if_any()? {
                return Ok(api);
            }
        }
        api_of_environment()?.ok_or_else(|| no_api_token("revoking"))
    }

    /// Changes nothing.
    pub fn plan(store: &Store, made: &MadeToken, api: &Api) -> Result<Self> {
        let tokens = api.tokens_of(checked_id(&made.account_id)?.as_str()).owned_by_user(made.is_users);
        let id = checked_id(made.id.as_deref().unwrap_or_default())?;

        let token = tokens.find(&id)?;
        if let Some(token) =
            token.as_ref().filter(|token| token.name.as_ref().is_some_and(|name| *name != made.name))
        {
            let message =
                format!("someone has renamed its parent to {}, and may use it for more", token.label());
            return Err(Error::new(message, "look at it in the dashboard, and delete it there"));
        }
        Ok(Self { manager: TokenManager { store: store.clone(), tokens }, id, token })
    }

    pub fn carry_out(&self) -> Result<()> {
        self.manager.revoke(&self.id, self.token.as_ref())
    }

    /// For after the revocations, which are what is urgent.
    pub fn tidy(&self) -> Option<Finding> {
        self.manager.tidy()
    }
}
