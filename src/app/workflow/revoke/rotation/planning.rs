//! What a rotation would do, or why it cannot.

use super::{Rotation, tokens_for};
use crate::app::formats::notation::abbreviate;
use crate::app::parent::token_manager::{TokenManager, checked_id};
use crate::app::r2::api::token::{ApiToken, Rights, TokenId};
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::Store;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::register::{MadeToken, Role};
use crate::error::Remedy;
use crate::{Error, Finding, Result};

/// A profile that has its new parent while the old one may still exist: its name, the successor, and the old ID.
fn unfinished(store: &Store, config: &Config) -> Result<Vec<(String, MadeToken, String)>> {
    let saved = store.register()?.made.into_iter().filter_map(|made| {
        let Role::Successor(old_id) = made.role.clone() else { return None };
        let name = config.profiles_with(made.id.as_ref()?).into_keys().next()?;
        Some((name, made, old_id))
    });
    Ok(saved.collect())
}

pub(crate) fn unfinished_rotations(store: &Store) -> Result<Vec<Finding>> {
    let warning = |(name, _, old_id): (String, MadeToken, String)| {
        let message = format!(
            "the rotation of {name} has not finished, so its old parent {} may still work",
            abbreviate(&old_id)
        );
        Finding::warning(message).fix_by("", Remedy::about(Remedy::ROTATE, name))
    };
    Ok(unfinished(store, &store.config()?)?.into_iter().map(warning).collect())
}

impl Rotation {
    /// Changes nothing at Cloudflare. It may run the profile's API token command.
    ///
    /// `key_id` is the parent that the caller has found the profile to have.
    pub fn plan(store: &Store, name: &str, key_id: &str) -> Result<Self> {
        store.settle_profiles()?;
        let config = store.config()?;
        let own_id = checked_id(config.profile(name)?.access_key_id.trim())?;

        let concerns_it = |(_, made, old_id): &(String, MadeToken, String)| {
            made.id.as_deref() == Some(own_id.as_str()) || old_id == own_id.as_str()
        };
        let (signer, successor, old_id) = match unfinished(store, &config)?.into_iter().find(concerns_it) {
            Some((signer, made, old_id)) => (signer, Some(made), checked_id(&old_id)?),
            None => (name.to_owned(), None, own_id.clone()),
        };
        if key_id != own_id.as_str() && key_id != old_id.as_str() {
            return Err(Error::outside(format!("the profile {name} has changed meanwhile"), "try again"));
        }

        let profiles = config.profiles_with(old_id.as_str());
        profiles.iter().try_for_each(|(name, profile)| refuse_secret_command(name, profile))?;

        let account = store.unlock(&signer, config.profile(&signer)?)?;
        let tokens = tokens_for(&account)?;
        let (tokens, old) = match &successor {
            Some(made) => {
                let tokens = tokens.owned_by_user(made.is_users);
                (tokens.clone(), tokens.find(&old_id)?)
            }
            None => locate(&tokens, &old_id).map(|(tokens, old)| (tokens, Some(old)))?,
        };

        let manager = TokenManager { store: store.clone(), tokens };
        let rotation = Self { old_id, old, profiles, successor, account, manager };
        if !rotation.is_unfinished() {
            rotation.rights_to_copy()?;
        }
        Ok(rotation)
    }

    pub(super) fn rights_to_copy(&self) -> Result<Rights> {
        let unreadable = || {
            Error::outside("Cloudflare did not say what rights the parent has", "rotate it in the dashboard")
        };
        let old = self.old.as_ref().ok_or_else(unreadable)?;

        // A copy would bring rights back that someone has ended.
        if old.has_expired || old.status.as_deref().is_some_and(|status| status != "active") {
            let message = format!("the parent {} has expired or is disabled", old.label());
            return Err(Error::new(message, "make a token in the dashboard, and save it with r2mint login"));
        }
        if self.replaces_api_token() && self.account.api_token_command.is_some() {
            let message =
                "the parent is also the API token, which a command fetches, so the new one could not be kept";
            return Err(Error::new(
                message,
                "use another token as the API token, or rotate it in the dashboard",
            ));
        }
        old.rights().ok_or_else(unreadable)
    }
}

fn refuse_secret_command(name: &str, profile: &Profile) -> Result<()> {
    if matches!(profile.secret, SecretHome::Command(_)) {
        let message =
            format!("the secret of {name} comes from a command, so r2mint has nowhere to put a new one");
        return Err(Error::new(message, "rotate it by hand"));
    }
    Ok(())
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
