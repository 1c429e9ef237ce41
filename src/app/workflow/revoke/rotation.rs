//! Gives a profile a new parent with the same rights, and deletes the old one.
//!
//! Saving the profile is the step that decides. A run that ends before it leaves an unused token, which the next
//! one deletes. A run that ends after it leaves two working parents, and the next rotation deletes the old one.

use crate::app::os::{self, Cancel};
use crate::app::parent::Account;
use crate::app::parent::keeper::{Keeper, NewToken, checked_id, no_api_token};
use crate::app::r2::acceptance::Trial;
use crate::app::r2::api::token::{ApiToken, Rights, TokenId};
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::Store;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::Entry;
use crate::app::store::register::{MadeToken, Role};
use crate::app::workflow::ledger::Ledger;
use crate::error::Remedy;
use crate::secret::{Secret, sha256_hex};
use crate::text::abbreviate;
use crate::{Error, Finding, Result};
use std::collections::BTreeMap;
use std::time::Duration;

/// Requests that a running job has signed with the old parent get this long to reach R2.
const HANDOVER_TIME: Duration = Duration::from_secs(1);

/// What is shown before the operator agrees.
#[derive(Clone)]
pub(crate) struct Rotation {
    pub old_id: TokenId,
    /// `None` if a rotation that was cut short has deleted it.
    pub old: Option<ApiToken>,
    /// All that have the old parent. None may be left with it.
    pub profiles: BTreeMap<String, Profile>,
    /// The new parent, if a rotation that was cut short has saved it.
    successor: Option<MadeToken>,
    /// That of a profile with the successor, or else of the one that was named.
    account: Account,
    keeper: Keeper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Making,
    Waiting,
    Saving,
    Deleting,
}

pub(crate) struct Rotated {
    pub deleted: TokenId,
    /// Of each profile, with the new parent.
    pub accounts: Vec<Account>,
    /// They were live until now.
    pub ended: Vec<Entry>,
    pub remarks: Vec<Finding>,
}

impl Step {
    pub fn words(self) -> &'static str {
        match self {
            Self::Making => "making a new parent",
            Self::Waiting => "waiting until R2 takes it",
            Self::Saving => "saving it",
            Self::Deleting => "deleting the old one",
        }
    }
}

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
        Finding::warning(message).fix_by("", Remedy::Rotate(name))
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

        let keeper = Keeper { store: store.clone(), tokens };
        let rotation = Self { old_id, old, profiles, successor, account, keeper };
        if !rotation.is_unfinished() {
            rotation.rights_to_copy()?;
        }
        Ok(rotation)
    }

    /// Only deleting the old parent is left to do.
    pub fn is_unfinished(&self) -> bool {
        self.successor.is_some()
    }

    /// The API token then ends with the parent, so the new one's value is stored in its place.
    pub fn replaces_api_token(&self) -> bool {
        !self.is_unfinished() && is_value_of(self.keeper.tokens.api().token(), &self.account)
    }

    pub fn ending(&self) -> Result<Vec<Entry>> {
        let ledger = Ledger::read(&self.keeper.store)?;
        Ok(ledger
            .live(os::now())
            .filter(|entry| entry.parent_key_id == self.old_id.as_str())
            .cloned()
            .collect())
    }

    fn rights_to_copy(&self) -> Result<Rights> {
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

    /// `cancel` undoes it, until the profile has been saved.
    pub fn carry_out(&self, cancel: &Cancel, tell: &mut dyn FnMut(Step)) -> Result<Rotated> {
        let store = &self.keeper.store;
        let _claim = store
            .claim_rotation()?
            .ok_or_else(|| Error::outside("another r2mint is rotating a parent", "wait for it"))?;
        if store.config()?.profiles_with(self.old_id.as_str()) != self.profiles {
            return Err(Error::outside("the profiles have changed since they were shown", "try again"));
        }

        let mut rotated = Rotated {
            deleted: self.old_id.clone(),
            accounts: Vec::new(),
            ended: Vec::new(),
            remarks: Vec::from_iter(self.keeper.tidy()),
        };
        let (account, record) = match &self.successor {
            Some(record) => (self.account.clone(), record.clone()),
            None => self.save_successor(cancel, tell, &mut rotated.remarks)?,
        };

        self.finish(account, record, tell, &mut rotated).map_err(|cause| self.cut_short(cause))?;
        Ok(rotated)
    }

    fn save_successor(
        &self,
        cancel: &Cancel,
        tell: &mut dyn FnMut(Step),
        remarks: &mut Vec<Finding>,
    ) -> Result<(Account, MadeToken)> {
        let (rights, name) = (self.rights_to_copy()?, self.account.label());
        let bucket = rights.a_bucket_of(self.account.parent.account_id());
        let trial = Trial::of(bucket).no_harder_than_for(&self.account.parent, cancel)?;

        tell(Step::Making);
        cancel.check()?;
        let label = self.old.as_ref().and_then(|old| old.name.as_deref()).unwrap_or(name);
        let token = self.keeper.make(label, &rights, Role::Successor(self.old_id.as_str().to_owned()))?;

        let mut save = || {
            let account = self.with_keys_of(&token)?;
            tell(Step::Waiting);
            trial.wait_for(&account.parent, cancel)?;

            tell(Step::Saving);
            cancel.check()?;
            remarks.extend(self.keeper.store.replace_keys(name, &self.profiles[name], &account)?);
            Ok(account)
        };
        match save() {
            Ok(account) => Ok((account, token.record.clone())),
            // Saving can fail after it has taken effect.
            Err(cause) if self.is_saved(&token.id) => Err(self.cut_short(cause)),
            Err(cause) => Err(self
                .keeper
                .undo(&token.record, cause.and([Finding::note(format!("{name} keeps its parent"))]))),
        }
    }

    fn with_keys_of(&self, token: &NewToken) -> Result<Account> {
        let mut account = self.account.clone();
        account.parent = account.parent.with_keys(token.id.as_str(), &token.secret_access_key())?;

        if self.replaces_api_token() {
            account.own_api_token = Some(token.value.clone());
        }
        Ok(account)
    }

    /// With a config that cannot be read, undoing refuses by itself.
    fn is_saved(&self, id: &TokenId) -> bool {
        self.keeper.store.config().is_ok_and(|config| !config.profiles_with(id.as_str()).is_empty())
    }

    fn finish(
        &self,
        account: Account,
        record: MadeToken,
        tell: &mut dyn FnMut(Step),
        rotated: &mut Rotated,
    ) -> Result<()> {
        let store = &self.keeper.store;
        for (name, profile) in self.profiles.iter().filter(|(name, _)| *name != account.label()) {
            let sharer = sharing_parent_of(&account, store.unlock(name, profile)?)?;
            rotated.remarks.extend(store.replace_keys(name, profile, &sharer)?);
            rotated.accounts.push(sharer);
        }

        tell(Step::Deleting);
        std::thread::sleep(HANDOVER_TIME);
        rotated.ended = self.ending()?;

        let tokens = match self.replaces_api_token() {
            true => tokens_for(&account)?.owned_by_user(record.is_users),
            false => self.keeper.tokens.clone(),
        };
        Keeper { store: store.clone(), tokens }.revoke(&self.old_id, self.old.as_ref())?;

        rotated.accounts.insert(0, account);
        self.keeper.keep(&MadeToken { role: Role::Lasting, ..record })
    }

    fn cut_short(&self, cause: Error) -> Error {
        let name = self.account.label();
        let message = format!("{name} has its new parent, but the old one may still work");
        cause.and([Finding::warning(message).fix_by("to finish, ", Remedy::Rotate(name.to_owned()))])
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

fn is_value_of(token: &Secret, account: &Account) -> bool {
    Secret::from(sha256_hex(token.expose().as_bytes())) == *account.parent.secret()
}

/// Another profile of the same token keeps its endpoint, and its API token unless that is the old parent.
fn sharing_parent_of(rotated: &Account, mut sharer: Account) -> Result<Account> {
    if sharer.own_api_token.as_ref().is_some_and(|token| is_value_of(token, &sharer)) {
        sharer.own_api_token = rotated.own_api_token.clone().filter(|token| is_value_of(token, rotated));
    }

    sharer.parent = sharer.parent.with_keys(rotated.parent.access_key_id(), rotated.parent.secret())?;
    Ok(sharer)
}
