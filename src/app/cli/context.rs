//! What every command is given, and the way from there to a parent that can mint.

use super::console;
use super::minting::Minting;
use super::options::Chosen;
use crate::app::os::known_secrets;
use crate::app::os::{self, Cancel};
use crate::app::parent::minter::{Issuer, Minter, Via};
use crate::app::parent::{Account, Choice, Located};
use crate::app::store::Store;
use crate::app::workflow::{ledger, mint};
use crate::credential::environment;
use crate::policy::{Policy, Vars};
use crate::secret::shape;
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};

pub(super) struct Context {
    pub store: Store,
    pub parent: Choice,
}

impl Context {
    /// For a command that changes saved profiles, where the flag would seem to point it at something else.
    pub fn refuse_flags(&self, command: &str, refused: &[&str]) -> Result<()> {
        match self.parent.flags().into_iter().find(|flag| refused.contains(flag)) {
            Some(flag) => Err(Error::new(
                format!("{command} changes real saved profiles, so it does not take {flag}"),
                format!("leave out {flag}; nothing was changed"),
            )),
            None => Ok(()),
        }
    }

    /// For a command that only reads, and needs no parent.
    pub fn warn_of_unused_flags(&self, command: &str) {
        let flags = self.parent.flags();
        if !flags.is_empty() {
            let message = format!(
                "{command} is the same for every parent, and does not use {}",
                text::join(&flags, "or")
            );
            console::report(&Finding::warning(message));
        }
    }

    /// The profile that a command's own argument or `--profile` names.
    pub fn profile_name<'a>(&'a self, argument: Option<&'a str>) -> Result<Option<&'a str>> {
        match (argument, self.parent.profile.as_deref()) {
            (Some(one), Some(other)) if one != other => {
                let message =
                    format!("two profiles are named: {} and --profile {}", quoted(one), quoted(other));
                Err(Error::new(message, "name one; nothing was changed"))
            }
            (argument, flag) => Ok(argument.or(flag)),
        }
    }

    pub fn locate_account(&self) -> Result<Located> {
        reporting(|remarks| self.store.locate_account(&self.parent, remarks))
    }

    pub fn find_account(&self) -> Result<Option<Account>> {
        self.store.account(self.locate_account()?)
    }

    /// For a command that prints a policy without minting. It fetches the parent only if a text could be its secret.
    pub fn refuse_secrets_in(&self, policy: &Policy, vars: &Vars) -> Result<()> {
        let values = vars.iter().map(|(_, value)| value);
        let texts = policy.paths.written().chain(values).chain([policy.bucket.as_str(), &policy.description]);

        let is_suspect = texts.clone().any(|text| shape::is_in(text) || shape::may_hold_api_token(text));
        let secrets = match is_suspect.then(|| self.find_account()).transpose()?.flatten() {
            Some(mut account) => account.fetch_api_token().map(|()| account.secrets())?,
            None => known_secrets::in_environment(),
        };

        if texts.into_iter().any(|text| secrets.are_in(text)) {
            let message = "the policy or a value holds the parent's secret or API token";
            return Err(Error::new(message, "remove it, and roll the token"));
        }
        Ok(())
    }

    pub fn minter(&self, minting: &Minting, chosen: &Chosen) -> Result<Minter> {
        self.minter_of(self.account(minting)?, minting, chosen)
    }

    /// Once for each command, since it may run a secret command.
    pub fn account(&self, minting: &Minting) -> Result<Account> {
        let mut account = self.find_account()?.ok_or_else(no_parent)?;
        if minting.via == Via::Api || minting.recipient.is_revocable {
            account.fetch_api_token()?;
        }
        Ok(account)
    }

    pub fn minter_of(&self, account: Account, minting: &Minting, chosen: &Chosen) -> Result<Minter> {
        // Before any warning could repeat a part of one.
        let secrets = account.secrets();
        secrets.refuse_in(chosen.policy.paths.written().chain(chosen.vars.iter().map(|(_, value)| value)))?;

        let (policy_name, is_policy_modified) = match (&minting.earlier, &chosen.loaded) {
            (Some(earlier), _) => {
                ledger::check_same_account(earlier, &account.parent)?;
                (earlier.name.clone(), earlier.modified || earlier.to_mint_again()? != chosen.policy)
            }
            (None, Some(loaded)) => (loaded.place.full_name(), loaded.file.policy != chosen.policy),
            (None, None) => (String::new(), false),
        };
        let issuer = Issuer {
            account,
            via: minting.via,
            policy_name,
            is_policy_modified,
            recipient: minting.recipient.clone(),
            departure: minting.departure.clone(),
        };
        let minter = mint::minter(&self.store, issuer, Cancel::default())?;
        if minting.recipient.is_revocable {
            // So that Ctrl-C deletes the token again.
            let cancel = minter.cancel.clone();
            os::on_stop_signal(move || cancel.cancel())?;
        }

        if minter.account.is_demo() {
            console::report(&Finding::note("demo mode: the parent is made up, so this opens nothing"));
        }
        chosen.report_findings();
        Ok(minter)
    }
}

/// Says a step's remarks, also if it fails.
fn reporting<T>(step: impl FnOnce(&mut Vec<Finding>) -> T) -> T {
    let mut remarks = Vec::new();
    let outcome = step(&mut remarks);
    remarks.iter().for_each(console::report);
    outcome
}

fn no_parent() -> Error {
    environment::no_parent().with_fix(
        "set R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY, \
         or run r2mint login; --demo tries it with made-up keys",
    )
}
