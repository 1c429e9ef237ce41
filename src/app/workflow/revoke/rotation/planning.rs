//! What a rotation would do, or why it cannot.

use super::{Handover, Rotation};
use crate::app::parent::Account;
use crate::app::parent::token_manager::{TokenManager, checked_id, no_api_token};
use crate::app::r2::api::token::{ApiToken, Rights, TokenId};
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::Store;
use crate::app::store::config::{Config, SecretHome};
use crate::app::store::history::{MadeToken, Role};
use crate::secret::{Secret, sha256_hex};
use crate::text::join;
use crate::{Error, Result};

impl Rotation {
    /// Changes nothing at Cloudflare. It may run the profile's commands.
    ///
    /// `key_id` is the parent that the caller has found the profile to have.
    pub fn plan(store: &Store, name: &str, key_id: &str, handover: Handover) -> Result<Self> {
        store.settle_profiles()?;
        let config = store.config()?;
        let own_id = checked_id(config.profile(name)?.access_key_id.trim())?;

        let (account, successor) =
            with_successor(store, &config, store.unlock(name, config.profile(name)?)?)?;
        let old_id =
            successor.as_ref().and_then(MadeToken::succeeds).map_or(Ok(own_id.clone()), checked_id)?;
        if key_id != own_id.as_str() && key_id != old_id.as_str() {
            return Err(Error::outside(format!("the profile {name} has changed meanwhile"), "try again"));
        }
        if handover.command.as_ref().is_some_and(|line| account.secrets().are_in(line)) {
            return Err(Error::new(
                "the hand-over command holds a secret",
                "it gets the keys on standard input",
            ));
        }

        let tokens = tokens_for(&account)?;
        let (tokens, old) = match &successor {
            Some(made) => {
                let tokens = tokens.owned_by_user(made.is_users);
                (tokens.clone(), tokens.find(&old_id)?)
            }
            None => locate(&tokens, &old_id).map(|(tokens, old)| (tokens, Some(old)))?,
        };

        let (manager, profiles) =
            (TokenManager { store: store.clone(), tokens }, config.profiles_with(old_id.as_str()));
        let rotation = Self { old_id, old, profiles, handover, successor, account, manager };
        rotation.require_hand_over()?;
        if !rotation.is_unfinished() {
            rotation.rights_to_copy()?;
            rotation.refuse_if_an_api_token(&config)?;
        }
        Ok(rotation)
    }

    fn require_hand_over(&self) -> Result<()> {
        let with_command =
            self.profiles.iter().find(|(_, profile)| matches!(profile.secret, SecretHome::Command(_)));
        match (self.successor.as_ref().map(|token| &token.role), with_command) {
            _ if self.handover.command.is_some() || self.old.is_none() => Ok(()),
            (Some(Role::Successor { awaits_hand_over: true, .. }), _) => Err(Error::new(
                "the hand-over of this rotation has not succeeded, so others may still need the old parent",
                "give r2mint rotate a --hand-over again; one that does nothing, such as \"exit 0\", finishes all the same",
            )),
            (None, Some((name, _))) => Err(Error::new(
                format!("the secret of {name} comes from a command, so r2mint has nowhere to put a new one"),
                "give r2mint rotate a --hand-over command that stores it",
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn rights_to_copy(&self) -> Result<Rights> {
        let unreadable = || {
            Error::outside("Cloudflare did not say what rights the parent has", "rotate it in the dashboard")
        };
        let old = self.old.as_ref().ok_or_else(unreadable)?;

        let problem = if old.has_expired || old.status.as_deref().is_some_and(|status| status != "active") {
            "has expired or is disabled, and a copy would bring its rights back"
        } else if old.has_not_begun {
            "is not valid yet, and a copy would be valid at once"
        } else if old.manages_tokens() || self.is_old_value(self.manager.tokens.api().token()) {
            "can manage API tokens, and Cloudflare's API makes no such token"
        } else {
            return old.rights().ok_or_else(unreadable);
        };
        let message = format!("the parent {} {problem}", old.label());
        Err(Error::new(message, "make a token in the dashboard, and save it with r2mint login"))
    }

    /// Such a profile would be left with a dead API token.
    fn refuse_if_an_api_token(&self, config: &Config) -> Result<()> {
        let mut names = Vec::new();
        for (name, profile) in &config.profiles {
            if self
                .manager
                .store
                .stored_api_token(name, profile)
                .is_some_and(|token| self.is_old_value(&token))
            {
                names.push(name.as_str());
            }
        }
        if names.is_empty() {
            return Ok(());
        }
        let message =
            format!("the parent is also the API token of {}, which would lose it", join(&names, "and"));
        Err(Error::new(message, "give that profile another API token first, with r2mint login"))
    }

    fn is_old_value(&self, token: &Secret) -> bool {
        Secret::from(sha256_hex(token.expose().as_bytes())) == *self.account.parent.secret()
    }
}

/// The successor of a rotation that was cut short, if a profile has it, with that profile's account.
fn with_successor(store: &Store, config: &Config, account: Account) -> Result<(Account, Option<MadeToken>)> {
    let (made, key_id) =
        (store.history_to_read()?.made_tokens()?, account.parent.access_key_id().to_ascii_lowercase());
    if let Some(own) =
        made.iter().find(|token| token.succeeds().is_some() && token.id.as_ref() == Some(&key_id))
    {
        return Ok((account, Some(own.clone())));
    }

    for successor in made.into_iter().filter(|token| token.succeeds() == Some(&key_id)) {
        if let Some((name, profile)) =
            successor.id.as_ref().and_then(|id| config.profiles_with(id).pop_first())
        {
            return Ok((store.unlock(&name, &profile)?, Some(successor)));
        }
    }
    Ok((account, None))
}

/// What a command fetches is used, and never stored with the profile.
fn tokens_for(account: &Account) -> Result<Tokens> {
    let mut account = account.clone();
    account.fetch_api_token()?;

    let api = account.api_if_any()?.ok_or_else(|| no_api_token("rotating"))?;
    Ok(api.tokens_of(account.parent.account_id()))
}

/// Among the account's tokens, or else among those of the user whose token calls.
fn locate(tokens: &Tokens, id: &TokenId) -> Result<(Tokens, ApiToken)> {
    let among_accounts = tokens.find(id);
    if let Ok(Some(found)) = among_accounts {
        return Ok((tokens.clone(), found));
    }

    // An account's token is always refused there, so the first answer is the one that explains.
    let users = tokens.owned_by_user(true);
    if let Ok(Some(found)) = users.find(id) {
        return Ok((users, found));
    }

    among_accounts?;
    Err(Error::new(
        format!(
            "the account has no token with the ID {}: it has been deleted, or it is a user's token",
            id.as_str()
        ),
        "a user's token is managed with an API token of that user, or in the dashboard",
    ))
}
