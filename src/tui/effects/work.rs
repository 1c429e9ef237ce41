//! The work behind a job: listing, minting, verifying and connecting.

use crate::Result;
use crate::minter::{Minted, Minter, Via};
use crate::r2::listing::{self, End};
use crate::r2::{Cancel, verify};
use crate::secret::Secrets;
use crate::store::config::SecretHome;
use crate::store::{Source, Store, secret_command};
use crate::tui::demo;
use crate::tui::message::{Answer, Login, Order, Task};

impl Task {
    /// A command may prompt, so it needs the terminal.
    pub fn runs_a_command(&self) -> bool {
        match self {
            Self::Mint(order, _) | Self::Verify { order, .. } => {
                let asks_the_api = order.via == Via::Api && order.account.api_token_command.is_some();
                asks_the_api || order.account.needs_api_token_to_check(&order.grant)
            }
            Self::Unlock(_, profile) => matches!(profile.secret, SecretHome::Command(_)),
            Self::SaveProfile(login) => matches!(login.home, SecretHome::Command(_)),
            Self::List(..) => false,
        }
    }

    /// Whether it needs neither the network nor the keychain.
    pub fn is_quick(&self) -> bool {
        match self {
            Self::Mint(order, _) => order.via == Via::Local,
            Self::List(account, ..) => account.is_demo(),
            Self::Unlock(_, profile) => profile.secret != SecretHome::Keychain,
            Self::SaveProfile(login) => login.home != SecretHome::Keychain,
            Self::Verify { .. } => false,
        }
    }

    /// Fetches the secret that the task needs. An answer ends the job: it failed, or that was all of it.
    pub fn run_command(&mut self, store: &Store) -> Option<Answer> {
        let fetched = match self {
            Self::Mint(order, _) | Self::Verify { order, .. } => order.account.fetch_api_token(),
            Self::Unlock(name, profile) => {
                return Some(Answer::Connected(store.unlock(name, profile).map(Box::new)));
            }
            Self::SaveProfile(login) => match &login.home {
                SecretHome::Command(line) => {
                    secret_command::run(line, &Secrets::default()).map(|secret| login.answers.secret = secret)
                }
                _ => Ok(()),
            },
            Self::List(..) => Ok(()),
        };
        fetched.err().map(|error| Answer::Connected(Err(error)))
    }

    /// Sends each page of a listing, and then the answer that ends the job.
    pub fn run(self, store: &Store, cancel: Cancel, reply: &mut dyn FnMut(Answer)) {
        let last = match self {
            Self::List(account, _, subject) if account.is_demo() => {
                reply(Answer::Page(demo::list(&subject)));
                Answer::Listed(Ok(End::Complete))
            }
            Self::List(account, jurisdiction, subject) => {
                Answer::Listed(listing::list(&account.parent, jurisdiction, &subject, cancel, |page| {
                    reply(Answer::Page(page))
                }))
            }
            Self::Mint(order, goal) => {
                let minted = mint(store, &order);
                Answer::Minted(order, goal, minted)
            }
            Self::Verify { order, may_write } => Answer::Verified(mint(store, &order).and_then(|minted| {
                let probes = verify::Probes::new(may_write)?;
                let mut report =
                    verify::run(&order.account.parent, &order.grant, &minted.credential, probes, cancel)?;
                report.findings.extend(minted.warnings());
                Ok(report)
            })),
            Self::Unlock(name, profile) => Answer::Connected(store.unlock(&name, &profile).map(Box::new)),
            Self::SaveProfile(login) => {
                save_profile(store, *login).unwrap_or_else(|error| Answer::Connected(Err(error)))
            }
        };
        reply(last);
    }
}

fn mint(store: &Store, order: &Order) -> Result<Minted> {
    Minter::new(store, &store.config_or_default(), order.account.clone(), order.via, &order.policy_name)?
        .mint(&order.grant)
}

fn save_profile(store: &Store, Login { name, answers, home }: Login) -> Result<Answer> {
    let mut account = answers.account()?;
    let warnings = store.save_profile(&name, &account, home, false)?;
    account.source = Source::Profile(name);
    Ok(Answer::ProfileSaved(Box::new(account), warnings))
}
