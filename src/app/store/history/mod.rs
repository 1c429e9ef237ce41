//! `history.db`: who holds what, and the tokens that r2mint has made. It never holds a secret or a token's value.

mod claims;
mod database;
mod earlier_files;
mod entry;
mod finding;
mod handover;
mod recording;
mod register;

pub(crate) use claims::Claim;
pub(crate) use database::History;
pub(crate) use entry::{Entry, Job, Revocation};
pub(crate) use finding::Filter;
pub(crate) use handover::{Destination, MOST_CHARACTERS, Recipient, Way, checked_holder, holder_key};
pub(crate) use register::{MadeToken, Role};

use super::Store;
use super::config::Config;
use crate::app::os::files;
use crate::{Error, Result, text};

const FILE: &str = "history.db";
const SWITCH: &str = "R2MINT_HISTORY";

impl Config {
    pub fn records_history(&self) -> Result<bool> {
        let setting =
            std::env::var_os(SWITCH).unwrap_or_default().to_string_lossy().trim().to_ascii_lowercase();
        match setting.as_str() {
            "" | "on" | "1" | "true" | "yes" => Ok(self.history),
            "off" | "0" | "false" | "no" => Ok(false),
            other => Err(Error::new(format!("{SWITCH} is {}", text::quoted(other)), "set it to off or on")),
        }
    }
}

impl Store {
    /// Opens the history, and makes it if there is none.
    pub fn history(&self) -> Result<History> {
        if self.is_demo {
            return History::of_the_demo();
        }
        let path = self.path(FILE)?;
        let history = History::open(path.clone())?;
        history.take_in_files_beside(&path)?;
        Ok(history)
    }

    /// Reading makes no file.
    pub fn history_to_read(&self) -> Result<History> {
        if self.has_history()? { self.history() } else { History::in_memory() }
    }

    fn has_history(&self) -> Result<bool> {
        if self.is_demo {
            return Ok(true);
        }
        // Without a home, nothing can have been recorded.
        let Ok(path) = self.path(FILE) else { return Ok(false) };
        Ok(files::exists(&path)? || earlier_files::are_beside(&path)?)
    }

    /// For what every mint asks. The answers explain a failure and guard nothing, so no history means none.
    fn glance<T>(&self, ask: impl FnOnce(&History) -> Result<Option<T>>) -> Option<T> {
        let history = self.has_history().ok()?.then(|| self.history())?.ok()?;
        ask(&history).ok()?
    }

    pub fn has_minted(&self, fingerprint: &str) -> bool {
        self.glance(|history| Ok(history.with_fingerprint(fingerprint)?.pop())).is_some()
    }

    /// The ID of the new parent with this fingerprint of its secret, while its rotation has not finished.
    pub fn successor_signing_with(&self, fingerprint: &str) -> Option<String> {
        let is_it = |token: &MadeToken| matches!(&token.role, Role::Successor { signer: Some(signer), .. } if signer == fingerprint);
        self.glance(|history| Ok(history.made_tokens()?.into_iter().find(is_it)))?.id
    }

    /// When r2mint deleted this parent.
    pub fn time_of_deletion(&self, parent_key_id: &str) -> Option<i64> {
        self.glance(|history| history.time_of_deletion(parent_key_id))
    }
}
