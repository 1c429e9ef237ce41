//! Clears away the tokens that r2mint made and that have expired or came to nothing. It touches no other.

use super::{TokenManager, checked_id};
use crate::app::os;
use crate::app::r2::api::token::ApiToken;
use crate::app::store::config::Config;
use crate::app::store::register::{MadeToken, Role};
use crate::text::quoted;
use crate::{Finding, Result};
use std::time::{Duration, Instant};

/// What is left then waits for the next run, so that a backlog does not hold this one up.
const TIME_FOR_EXPIRED: Duration = Duration::from_secs(3);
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

    fn clear_all_due(&self) -> Result<()> {
        let (mut records, config) = (self.store.register()?.made, self.store.config()?);
        records.retain(|record| record.account_id == self.tokens.account_id && is_due(record, &config));
        records.sort_by_key(|record| !is_unused(record));

        let (deadline, mut first_failure) = (Instant::now() + TIME_FOR_EXPIRED, Ok(()));
        for record in records.iter().filter(|record| is_unused(record) || Instant::now() < deadline) {
            // One that this API token cannot manage must not keep the others for ever.
            first_failure = first_failure.and(self.clear_unless_claimed(&record.name));
            if first_failure.is_err() && Instant::now() >= deadline {
                break;
            }
        }
        first_failure
    }

    fn clear_unless_claimed(&self, name: &str) -> Result<()> {
        let Some(_claim) = self.store.claim_token(name)? else { return Ok(()) };

        // Its maker may have finished just before the claim.
        let (register, config) = (self.store.register()?, self.store.config()?);
        register
            .named(name)
            .filter(|record| is_due(record, &config))
            .map_or(Ok(()), |record| self.clear(record))
    }

    pub(super) fn clear(&self, record: &MadeToken) -> Result<()> {
        let tokens = self.tokens.owned_by_user(record.is_users);
        let found: Vec<ApiToken> = match &record.id {
            Some(id) => tokens.find(&checked_id(id)?)?.into_iter().collect(),
            None => {
                tokens.list()?.into_iter().filter(|token| token.name.as_ref() == Some(&record.name)).collect()
            }
        };
        if found.is_empty()
            && record.id.is_none()
            && os::now().saturating_sub(record.asked_at) < SECONDS_IN_DOUBT
        {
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

        self.store.change_register(|register| register.forget(&record.name))
    }
}

/// Whether nothing depends on it, given that no profile has it.
fn is_unused(record: &MadeToken) -> bool {
    matches!(record.role, Role::Unused | Role::Successor(_))
}

fn is_due(record: &MadeToken, config: &Config) -> bool {
    let is_a_profiles = record.id.as_ref().is_some_and(|id| !config.profiles_with(id).is_empty());
    !is_a_profiles && (is_unused(record) || record.expires.is_some_and(|end| end <= os::now()))
}
