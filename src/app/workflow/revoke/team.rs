//! The revocable credentials of every machine, as Cloudflare's list of tokens has them.

use super::access::{Access, Listed};
use crate::app::formats::notation::abbreviate;
use crate::app::store::Store;
use crate::app::store::history::Entry;
use crate::{Error, Finding, Result};

#[derive(Clone, Default)]
pub(crate) struct Team {
    pub(super) credentials: Vec<Listed>,
    /// About the accounts for which there is no API token.
    pub remarks: Vec<Finding>,
    /// Why a list that should have been read was not, or not all of it.
    pub failures: Vec<Finding>,
}

impl Team {
    /// With no account, it reads all that this machine has a parent or an API token for.
    pub fn read(store: &Store, access: &mut Access, account_id: Option<&str>) -> Self {
        let mut team = Self::default();
        let accounts = account_id.map_or_else(|| access.accounts(), |id| Ok(vec![id.to_owned()]));

        match accounts {
            Ok(accounts) if accounts.is_empty() => {
                team.remarks.push(no_api_token("Cloudflare's list of tokens"))
            }
            Ok(accounts) => {
                for account_id in &accounts {
                    if let Err(error) = team.add(store, access, account_id) {
                        team.failures.push(unread(&error));
                    }
                }
            }
            Err(error) => team.failures.push(unread(&error)),
        }
        team
    }

    fn add(&mut self, store: &Store, access: &mut Access, account_id: &str) -> Result<()> {
        let Some(tokens) = access.tokens_of(store, account_id, None)? else {
            self.remarks.push(no_api_token(&format!("the tokens of the account {}", abbreviate(account_id))));
            return Ok(());
        };

        let list = tokens.list()?;
        self.credentials.extend(list.iter().filter_map(|token| access.credential_of(token, account_id)));
        match tokens.is_whole(&list)? {
            true => Ok(()),
            false => Err(Error::new(
                "this API token lists only the tokens that it has made",
                "use one that lists all",
            )),
        }
    }

    /// The listed credentials that this machine's history lacks.
    pub fn strangers(&self, store: &Store) -> Result<Vec<Entry>> {
        let (history, mut strangers) = (store.history_to_read()?, Vec::new());
        for Listed { entry, .. } in &self.credentials {
            if history.last_of_parent(&entry.parent_key_id)?.is_none() {
                strangers.push(entry.clone());
            }
        }
        Ok(strangers)
    }
}

fn no_api_token(what: &str) -> Finding {
    Finding::note(format!(
        "with no API token, r2mint did not look in {what} for what other machines have minted"
    ))
}

fn unread(cause: &Error) -> Finding {
    let message = format!("what other machines have minted is not known: {}", cause.first().headline());
    Finding::warning(message).fix(cause.first().help().unwrap_or("try again"))
}
