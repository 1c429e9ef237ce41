//! Gives a profile a new parent with the same rights, and deletes the old one.
//!
//! Saving the profile is the step that decides. A run that ends before it leaves an unused token, which the next
//! one deletes. A run that ends after it leaves two working parents, and the next rotation deletes the old one.

mod planning;

pub(crate) use planning::unfinished_rotations;

use crate::app::os::{self, Cancel};
use crate::app::parent::Account;
use crate::app::parent::token_manager::{NewToken, TokenManager, no_api_token};
use crate::app::r2::acceptance::Trial;
use crate::app::r2::api::token::{ApiToken, TokenId};
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::config::Profile;
use crate::app::store::history::Entry;
use crate::app::store::register::{MadeToken, Role};
use crate::app::workflow::ledger::Ledger;
use crate::error::Remedy;
use crate::secret::{Secret, sha256_hex};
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
    manager: TokenManager,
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

impl Rotation {
    /// Only deleting the old parent is left to do.
    pub fn is_unfinished(&self) -> bool {
        self.successor.is_some()
    }

    /// The API token then ends with the parent, so the new one's value is stored in its place.
    pub fn replaces_api_token(&self) -> bool {
        !self.is_unfinished() && is_value_of(self.manager.tokens.api().token(), &self.account)
    }

    pub fn ending(&self) -> Result<Vec<Entry>> {
        let ledger = Ledger::read(&self.manager.store)?;
        Ok(ledger
            .live(os::now())
            .filter(|entry| entry.parent_key_id == self.old_id.as_str())
            .cloned()
            .collect())
    }

    /// `cancel` undoes it, until the profile has been saved.
    pub fn carry_out(&self, cancel: &Cancel, tell: &mut dyn FnMut(Step)) -> Result<Rotated> {
        let store = &self.manager.store;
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
            remarks: Vec::from_iter(self.manager.tidy()),
        };
        let (account, record) = match &self.successor {
            Some(record) => {
                // It may have been deleted by hand since.
                tell(Step::Waiting);
                Trial::of(None).wait_for(&self.account.parent, cancel)?;
                (self.account.clone(), record.clone())
            }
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
        let trial = Trial::of(bucket).after(&self.account.parent, cancel)?;

        tell(Step::Making);
        cancel.check()?;
        let label = self.old.as_ref().and_then(|old| old.name.as_deref()).unwrap_or(name);
        let token = self.manager.make(label, &rights, Role::Successor(self.old_id.as_str().to_owned()))?;

        let mut save = || {
            let account = self.with_keys_of(&token)?;
            tell(Step::Waiting);
            trial.wait_for(&account.parent, cancel)?;

            tell(Step::Saving);
            cancel.check()?;
            remarks.extend(self.manager.store.replace_keys(name, &self.profiles[name], &account)?);
            Ok(account)
        };
        match save() {
            Ok(account) => Ok((account, token.record.clone())),
            // Saving can fail after it has taken effect.
            Err(cause) if self.is_saved(&token.id) => Err(self.cut_short(cause)),
            Err(cause) => Err(self
                .manager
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
        self.manager.store.config().is_ok_and(|config| !config.profiles_with(id.as_str()).is_empty())
    }

    fn finish(
        &self,
        account: Account,
        record: MadeToken,
        tell: &mut dyn FnMut(Step),
        rotated: &mut Rotated,
    ) -> Result<()> {
        let store = &self.manager.store;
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
            false => self.manager.tokens.clone(),
        };
        TokenManager { store: store.clone(), tokens }.revoke(&self.old_id, self.old.as_ref())?;

        rotated.accounts.insert(0, account);
        self.manager.keep(&MadeToken { role: Role::Lasting, ..record })
    }

    fn cut_short(&self, cause: Error) -> Error {
        let name = self.account.label();
        let message = format!("{name} has its new parent, but the old one may still work");
        cause
            .and([Finding::warning(message)
                .fix_by("to finish, ", Remedy::about(Remedy::ROTATE, name.to_owned()))])
    }
}

/// What a command fetches is used, and never stored with the profile.
fn tokens_for(account: &Account) -> Result<Tokens> {
    let mut account = account.clone();
    account.fetch_api_token()?;

    let api = account.api_if_any()?.ok_or_else(|| no_api_token("rotating"))?;
    Ok(api.tokens_of(account.parent.account_id()))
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
