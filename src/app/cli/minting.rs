//! The flags that say how to mint and for whom: `--via`, `--for` and `--revocable`.

use super::console;
use super::context::Context;
use super::options::Chosen;
use crate::app::mint::minter::{Issuer, Minter, Via};
use crate::app::os::{self, Cancel};
use crate::app::parent::Account;
use crate::app::store::history::{Destination, Entry, Recipient, checked_holder};
use crate::app::workflow::ledger;
use crate::credential::{Credential, environment};
use crate::policy::Grant;
use crate::{Error, Finding, Result};

#[derive(Default, clap::Args)]
pub(super) struct ViaOption {
    /// local signs here, and api asks Cloudflare
    #[arg(long, value_enum, default_value_t, value_name = "ROUTE", hide_possible_values = true)]
    #[arg(help_heading = "Parent token")]
    pub via: Via,
}

#[derive(clap::Args)]
pub(super) struct HolderOption {
    /// Who gets it, for the history; it is never signed
    #[arg(long = "for", value_name = "TEXT")]
    holder: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct RevocableOption {
    /// Give it a parent token of its own, so that `r2mint revoke` can end it alone
    #[arg(long)]
    pub revocable: bool,
}

/// What a command's flags say about its mints.
#[derive(Default)]
pub(super) struct Minting {
    pub via: Via,
    pub recipient: Recipient,
    pub destination: Option<Destination>,
    /// The mint that this one repeats.
    pub earlier: Option<Entry>,
}

impl ViaOption {
    /// For credentials that go to no one by name.
    pub fn leaving(&self, destination: Option<Destination>) -> Minting {
        Minting { via: self.via, destination, ..Minting::default() }
    }

    pub fn handing(&self, to: &HolderOption, destination: Destination) -> Result<Minting> {
        let holder = to.holder.as_deref().map(checked_holder).transpose();
        let recipient =
            Recipient { holder: holder.map_err(|error| error.in_file("--for"))?, is_revocable: false };

        Ok(Minting { recipient, ..self.leaving(Some(destination)) })
    }
}

impl Context {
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
            (None, Some(loaded)) => (loaded.place.full_name(), chosen.is_modified()),
            (None, None) => (String::new(), false),
        };
        let issuer = Issuer {
            account,
            via: minting.via,
            policy_name,
            is_policy_modified,
            recipient: minting.recipient.clone(),
            destination: minting.destination.clone(),
        };
        let minter = crate::app::workflow::mint::minter(&self.store, issuer, Cancel::default())?;
        if minting.recipient.is_revocable {
            // On Ctrl-C, the new token is deleted again.
            let cancel = minter.cancel.clone();
            os::on_stop_signal(move || cancel.cancel())?;
        }

        if minter.account.is_demo() {
            console::report(&Finding::note("demo mode: the parent is made up, so this opens nothing on R2"));
        }
        chosen.report_findings();
        Ok(minter)
    }
}

pub(super) fn no_parent() -> Error {
    environment::no_parent().with_fix(
        "set R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY, \
         or run r2mint login; --demo tries it with made-up keys",
    )
}

/// Mints, and says what goes with the credential.
pub(super) fn mint(minter: &Minter, grant: &Grant) -> Result<Credential> {
    let minted = minter.mint(grant)?;
    minted.warnings().for_each(|warning| console::report(&warning));
    Ok(minted.credential)
}
