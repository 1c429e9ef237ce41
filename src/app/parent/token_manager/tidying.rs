//! Clears away the tokens that r2mint made and that have expired or came to nothing. It touches no other.

use super::TokenManager;
use crate::app::os;
use crate::app::r2::api::token::ApiToken;
use crate::app::store::config::Config;
use crate::app::store::history::{MadeToken, Role};
use crate::text::quoted;
use crate::{Finding, Result};
use std::time::{Duration, Instant};

/// What is left then waits for the next run, so that a backlog does not hold this one up.
const TIME_LIMIT: Duration = Duration::from_secs(3);
/// A request whose answer never came may still take effect for this long.
const SECONDS_IN_DOUBT: i64 = 15 * 60;

impl TokenManager {
    /// A failure stops only the tidying, and is returned as a warning.
    pub fn tidy(&self) -> Option<Finding> {
        let error = self.clear_all_due().err()?;
        let message = format!(
            "r2mint's expired or unused tokens were not all cleared away: {}",
            error.first().headline()
        );

        Some(Finding::warning(message).fix("the next revocable mint, revocation or rotation tries again"))
    }

    /// Cloudflare's tokens are listed once for all of the records.
    fn clear_all_due(&self) -> Result<()> {
        let manager = Self { tokens: self.tokens.in_passing(), ..self.clone() };
        let (mut records, deadline) = (self.due()?, Instant::now() + TIME_LIMIT);
        records.sort_by_key(|record| !is_unused(record));

        let mut outcome = Ok(());
        for are_users in [false, true] {
            let mut own = records.iter().filter(|record| record.is_users == are_users).peekable();
            if own.peek().is_none() {
                continue;
            }

            let list = manager.tokens.owned_by_user(are_users).list()?;
            for record in own {
                // One that this API token cannot delete must not keep the others for ever.
                if Instant::now() < deadline || (is_unused(record) && outcome.is_ok()) {
                    outcome = outcome.and(manager.clear(record, &list));
                }
            }
        }
        outcome
    }

    /// A maker ends its claim only after its last change to the record, so the two are read together.
    fn due(&self) -> Result<Vec<MadeToken>> {
        let (history, config) = (self.store.history()?, self.store.config()?);
        history.atomically(|| {
            let mut due = Vec::new();
            for record in history.made_tokens()? {
                let is_ours = record.account_id == self.tokens.account_id;
                if is_ours && is_due(&record, &config) && !history.is_claimed(&record.name)? {
                    due.push(record);
                }
            }
            Ok(due)
        })
    }

    pub(super) fn clear_unused(&self, record: &MadeToken) -> Result<()> {
        self.clear(record, &self.tokens.owned_by_user(record.is_users).list()?)
    }

    fn clear(&self, record: &MadeToken, list: &[ApiToken]) -> Result<()> {
        let tokens = self.tokens.owned_by_user(record.is_users);
        let is_it = |token: &&ApiToken| match &record.id {
            Some(id) => token.id.as_str() == id,
            None => token.name.as_ref() == Some(&record.name),
        };
        let found: Vec<&ApiToken> = list.iter().filter(is_it).collect();

        let is_in_doubt = record.id.is_none() && os::now().saturating_sub(record.asked_at) < SECONDS_IN_DOUBT;
        if found.is_empty() && is_in_doubt {
            return Ok(());
        }

        for token in &found {
            let was_renamed = token.name.as_ref().is_some_and(|name| *name != record.name);
            let was_prolonged = !is_unused(record) && !token.has_expired && token.expires() != record.expires;
            if was_renamed || was_prolonged {
                // Someone has a use for it.
                return self.keep(&MadeToken { role: Role::Lasting, expires: None, ..record.clone() });
            }
            if !is_unused(record) && !token.has_expired {
                // Our clock is ahead of Cloudflare's.
                return Ok(());
            }

            self.refuse_if_in_use(token.id.as_str())?;
            tokens.delete(&token.id).map_err(|error| error.in_file(&quoted(&record.name)))?;
        }

        self.store.history()?.forget_token(&record.name)
    }
}

/// Whether nothing depends on it, given that no profile has it.
fn is_unused(record: &MadeToken) -> bool {
    record.role == Role::Unused
}

fn is_due(record: &MadeToken, config: &Config) -> bool {
    let is_a_profiles = record.id.as_ref().is_some_and(|id| !config.profiles_with(id).is_empty());
    let has_expired = record.succeeds().is_none() && record.expires.is_some_and(|end| end <= os::now());
    !is_a_profiles && (is_unused(record) || has_expired)
}
