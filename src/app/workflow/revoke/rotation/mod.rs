//! Gives a profile a new parent with the same rights, and deletes the old one.
//!
//! The new token is recorded as a successor before any profile or command gets it. A run that ends before that leaves
//! an unused token, which the next one deletes. One that ends later leaves two working parents, and the next rotation
//! deletes the old one.

mod planning;

use super::proof::wait_for_refusal;
use crate::app::os::{self, Cancel};
use crate::app::parent::token_manager::{TokenManager, names};
use crate::app::parent::{Account, secret_command};
use crate::app::r2::acceptance::Trial;
use crate::app::r2::api::token::{ApiToken, TokenId};
use crate::app::store::config::{Profile, SecretHome};
use crate::app::store::history::{Entry, MadeToken, Role};
use crate::credential::environment::KEY_PAIRS;
use crate::credential::fingerprint;
use crate::error::Remedy;
use crate::secret::Secret;
use crate::{Error, Finding, Result};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// Requests that a running job has signed with the old parent get this long to reach R2.
const HANDOVER_TIME: Duration = Duration::from_secs(1);

/// How those who share the parent come by the new one.
#[derive(Clone, Default)]
pub(crate) struct Handover {
    /// The rotation stops before the deletion, and the next rotation finishes.
    pub keeps_old: bool,
    /// The command gets the new keys on standard input, and must succeed.
    pub command: Option<String>,
}

/// What is shown before the operator agrees.
#[derive(Clone)]
pub(crate) struct Rotation {
    pub old_id: TokenId,
    /// `None` if a rotation that was cut short has deleted it.
    pub old: Option<ApiToken>,
    /// The profiles that have the old parent. None may be left with it.
    pub profiles: BTreeMap<String, Profile>,
    pub handover: Handover,
    /// The new parent, if a rotation that was cut short has saved it.
    successor: Option<MadeToken>,
    /// The account of a profile with the successor, or else of the one that was named.
    account: Account,
    manager: TokenManager,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Making,
    Waiting,
    Saving,
    HandingOver,
    Deleting,
    Proving,
}

#[derive(Default)]
pub(crate) struct Rotated {
    /// `None` if the old parent was kept.
    pub deleted: Option<TokenId>,
    /// The account of each profile, with the new parent.
    pub accounts: Vec<Account>,
    /// The entries that were live until the deletion.
    pub ended: Vec<Entry>,
    pub remarks: Vec<Finding>,
}

impl Step {
    pub fn words(self) -> &'static str {
        match self {
            Self::Making => "making a new parent",
            Self::Waiting => "waiting until R2 takes it",
            Self::Saving => "saving it",
            Self::HandingOver => "handing it over",
            Self::Deleting => "deleting the old one",
            Self::Proving => "waiting until R2 refuses it",
        }
    }
}

impl Rotation {
    /// Only deleting the old parent is left to do.
    pub fn is_unfinished(&self) -> bool {
        self.successor.is_some()
    }

    pub fn ending(&self) -> Result<Vec<Entry>> {
        self.manager.store.history_to_read()?.live_of_parent(self.old_id.as_str(), os::now())
    }

    /// `cancel` undoes it, until the profile has been saved.
    pub fn carry_out(&self, cancel: &Cancel, tell: &mut dyn FnMut(Step)) -> Result<Rotated> {
        let store = &self.manager.store;
        let busy = || Error::outside("another r2mint is rotating a parent", "wait for it");
        let _claim = store.history()?.claim("rotation", |_| Ok(()))?.ok_or_else(busy)?;
        if store.config()?.profiles_with(self.old_id.as_str()) != self.profiles {
            return Err(Error::outside("the profiles have changed since they were shown", "try again"));
        }

        let mut rotated = Rotated::default();
        let (account, record) = match &self.successor {
            Some(record) => {
                // It may have been deleted by hand since.
                tell(Step::Waiting);
                Trial::of(None).wait_for(&self.account.parent, cancel)?;
                (self.account.clone(), record.clone())
            }
            None => self.save_successor(cancel, tell, &mut rotated.remarks)?,
        };

        let outcome = self.hand_over(account, &record, tell, &mut rotated).and_then(|()| {
            match self.handover.keeps_old {
                true => Ok(()),
                false => self.end_old_parent(&record, cancel, tell, &mut rotated),
            }
        });
        outcome.map_err(|cause| self.cut_short(cause))?;

        rotated.remarks.extend(self.manager.tidy());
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
        let old_name = self.old.as_ref().and_then(|old| old.name.as_deref()).unwrap_or(name);
        let token = self.manager.make(&names::for_successor(old_name), &rights)?;

        let mut save = || {
            let parent = self.account.parent.with_keys(token.id.as_str(), &token.secret_access_key())?;
            let mut account = self.account.clone();
            account.parent = parent;
            tell(Step::Waiting);
            trial.wait_for(&account.parent, cancel)?;

            tell(Step::Saving);
            cancel.check()?;
            self.keep_as_successor(&token.record, &account, self.handover.command.is_some())?;
            if !account.is_from_command {
                remarks.extend(self.manager.store.replace_keys(name, &self.profiles[name], &account)?);
            }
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

    fn keep_as_successor(&self, record: &MadeToken, account: &Account, awaits_hand_over: bool) -> Result<()> {
        let (old_id, signer) =
            (self.old_id.as_str().to_owned(), Some(fingerprint(account.parent.secret().expose())));
        self.manager
            .keep(&MadeToken { role: Role::Successor { old_id, signer, awaits_hand_over }, ..record.clone() })
    }

    /// With a config that cannot be read, undoing refuses by itself.
    fn is_saved(&self, id: &TokenId) -> bool {
        self.manager.store.config().is_ok_and(|config| !config.profiles_with(id.as_str()).is_empty())
    }

    /// To the command, and to every profile that still has the old parent.
    fn hand_over(
        &self,
        account: Account,
        record: &MadeToken,
        tell: &mut dyn FnMut(Step),
        rotated: &mut Rotated,
    ) -> Result<()> {
        if let Some(line) = &self.handover.command {
            tell(Step::HandingOver);
            self.keep_as_successor(record, &account, true)?;
            let secrets =
                account.secrets().and([self.account.parent.secret(), self.manager.tokens.api().token()]);
            secret_command::hand_over(line, &as_dotenv(&account), &secrets)?;
            self.keep_as_successor(record, &account, false)?;
        }

        let (store, new) = (&self.manager.store, &account.parent);
        for (name, profile) in &store.config()?.profiles_with(self.old_id.as_str()) {
            let mut sharer = store.unlock(name, profile)?;
            if matches!(profile.secret, SecretHome::Command(_)) && sharer.parent.secret() != new.secret() {
                let message = format!("the secret command of {name} does not give the new secret");
                return Err(Error::new(
                    message,
                    "the hand-over command must put it where that command reads it",
                ));
            }

            sharer.parent = sharer.parent.with_keys(new.access_key_id(), new.secret())?;
            rotated.remarks.extend(store.replace_keys(name, profile, &sharer)?);
            rotated.accounts.push(sharer);
        }
        rotated.accounts.retain(|sharer| sharer.label() != account.label());
        rotated.accounts.insert(0, account);
        Ok(())
    }

    fn end_old_parent(
        &self,
        successor: &MadeToken,
        cancel: &Cancel,
        tell: &mut dyn FnMut(Step),
        rotated: &mut Rotated,
    ) -> Result<()> {
        let (store, old_id) = (&self.manager.store, self.old_id.as_str());
        // An earlier attempt may have left a successor that no profile got.
        for stale in store.history()?.made_tokens()? {
            if stale.succeeds() == Some(old_id) && stale.name != successor.name {
                self.manager.keep(&MadeToken { role: Role::Unused, ..stale })?;
            }
        }

        tell(Step::Deleting);
        std::thread::sleep(HANDOVER_TIME);
        rotated.ended = self.ending()?;
        self.manager.revoke(&self.old_id, self.old.as_ref())?;
        rotated.deleted = Some(self.old_id.clone());

        tell(Step::Proving);
        let probe = self.account.parent.with_keys(old_id, &"0".repeat(64).into())?;
        wait_for_refusal(store, &probe, Instant::now(), cancel)
    }

    fn cut_short(&self, cause: Error) -> Error {
        let name = self.account.label();
        let message = format!("the rotation of {name} has not finished, and the old parent may still work");
        cause
            .and([Finding::warning(message)
                .fix_by("to finish, ", Remedy::about(Remedy::ROTATE, name.to_owned()))])
    }
}

/// As `--env-file` and `r2mint login` read it.
fn as_dotenv(account: &Account) -> Secret {
    let (parent, [id_name, secret_name]) = (&account.parent, KEY_PAIRS[0]);
    let mut lines = Secret::with_capacity(1024);

    let keys = [
        ("R2_ACCOUNT_ID", parent.account_id()),
        (id_name, parent.access_key_id()),
        (secret_name, parent.secret().expose()),
    ];
    for (name, value) in
        keys.into_iter().chain(account.saved_endpoint.as_deref().map(|url| ("R2_ENDPOINT", url)))
    {
        [name, "=", value, "\n"].into_iter().for_each(|part| lines.push_str(part));
    }
    lines
}
