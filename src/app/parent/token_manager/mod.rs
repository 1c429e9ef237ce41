//! Makes and deletes tokens at Cloudflare, so that the history knows each of them at every moment.
//!
//! A token's record is written before the token is asked for, and is forgotten only once the token is known to be gone.

pub(crate) mod names;
mod tidying;

use crate::app::os;
use crate::app::r2::api::PERMISSION;
use crate::app::r2::api::token::{ApiToken, Rights, TokenId};
use crate::app::r2::api::token_routes::{Creation, Tokens};
use crate::app::store::Store;
use crate::app::store::history::{Claim, MadeToken, Role};
use crate::error::Remedy;
use crate::secret::{Secret, sha256_hex};
use crate::text::quoted;
use crate::{Error, Finding, Result};

#[derive(Clone)]
pub(crate) struct TokenManager {
    pub store: Store,
    pub tokens: Tokens,
}

pub(crate) struct NewToken {
    pub record: MadeToken,
    pub id: TokenId,
    pub value: Secret,
    /// Without the claim, another r2mint would take the token for one that was left half made.
    _claim: Claim,
}

impl NewToken {
    pub fn secret_access_key(&self) -> Secret {
        sha256_hex(self.value.expose().as_bytes()).into()
    }
}

/// `what` is the subject of the sentence.
pub(crate) fn no_api_token(what: &str) -> Error {
    let lead = format!("set CLOUDFLARE_API_TOKEN to a token with {PERMISSION}; or with that token, ");
    Error::with_remedy(format!("{what} needs an API token"), &lead, Remedy::new(Remedy::SAVE_PROFILE))
}

/// IDs come from the history and the config too, which anyone may have edited.
pub(crate) fn checked_id(id: &str) -> Result<TokenId> {
    TokenId::try_from(id.to_owned()).map_err(|_| {
        Error::new(format!("{} is not an ID of Cloudflare's", quoted(id)), "it has 32 hex characters")
    })
}

impl TokenManager {
    /// After a failure there is no token, or else one that the next run deletes.
    pub fn make(&self, label: &str, rights: &Rights) -> Result<NewToken> {
        let record = MadeToken {
            name: names::marked(label)?,
            account_id: self.tokens.account_id.clone(),
            is_users: self.tokens.are_users,
            asked_at: os::now(),
            id: None,
            expires: rights.expires,
            role: Role::Unused,
        };
        let claim = self.store.history()?.claim(&record.name, |history| history.keep_token(&record))?;
        let claim =
            claim.ok_or_else(|| Error::outside("another r2mint has chosen the same name", "try again"))?;

        let (token, value) = match self.tokens.create(&record.name, rights) {
            Ok(Creation::Made(token, value)) => (token, value),
            Ok(Creation::Refused(cause)) => {
                // A record that stays is dropped by a later run.
                let _ = self.store.history().and_then(|history| history.forget_token(&record.name));
                return Err(cause);
            }
            Err(cause) => return Err(self.undo(&record, cause)),
        };

        // Until the answer is found to be about our token, that is still known by its name alone.
        let identified = MadeToken { id: Some(token.id.as_str().to_owned()), ..record.clone() };
        match check_made(&token, &record.name, rights).and_then(|()| self.keep(&identified)) {
            Ok(()) => Ok(NewToken { record: identified, id: token.id, value, _claim: claim }),
            Err(cause) => Err(self.undo(&record, cause)),
        }
    }

    pub fn keep(&self, record: &MadeToken) -> Result<()> {
        self.store.history()?.keep_token(record)
    }

    /// Deletes a token that has come to nothing, and adds to the cause if it could not.
    pub fn undo(&self, record: &MadeToken, cause: Error) -> Error {
        let Err(error) = self.clear_unused(record) else { return cause };

        let message = format!(
            "the unused token {} may be left at Cloudflare: {}",
            quoted(&record.name),
            error.first().message()
        );
        cause.and([
            Finding::warning(message).fix("the next revocable mint, revocation or rotation deletes it")
        ])
    }

    /// Deletes it only if it still is what the operator was shown. `shown` is `None` if it was gone by then.
    pub fn revoke(&self, id: &TokenId, shown: Option<&ApiToken>) -> Result<()> {
        self.refuse_if_in_use(id.as_str())?;

        match (self.tokens.find(id)?, shown) {
            // It may only be hidden from this API token. R2 has the last word.
            (None, _) => {}
            (Some(found), Some(shown)) if is_unchanged(&found, shown) => {
                self.tokens.delete(id)?;
                self.store.history()?.record_deletion(id.as_str(), os::now())?;
            }
            (Some(found), _) => {
                let message = format!(
                    "the token {} has changed since it was shown, so it was not deleted",
                    found.label()
                );
                return Err(Error::outside(message, "look at it again"));
            }
        }

        Ok(())
    }

    fn refuse_if_in_use(&self, id: &str) -> Result<()> {
        // A login that was cut short may be about to name it.
        self.store.finish_staging()?;

        let Some(name) = self.store.config()?.profiles_with(id).into_keys().next() else { return Ok(()) };
        Err(Error::with_remedy(
            format!("the token {id} is the parent of the profile {name}, so it was not deleted"),
            "",
            Remedy::about(Remedy::ROTATE, name),
        ))
    }
}

/// As far as the answer says anything beside the ID and the value.
fn check_made(token: &ApiToken, name: &str, asked: &Rights) -> Result<()> {
    let has_other_name = token.name.as_ref().is_some_and(|own| own != name);
    if has_other_name || token.rights().is_some_and(|given| !given.are_same_as(asked)) {
        let message =
            "Cloudflare's answer describes another token than the one that was asked for, so it is not used";
        return Err(Error::outside(message, "check CLOUDFLARE_BASE_URL, then try again"));
    }
    Ok(())
}

fn is_unchanged(found: &ApiToken, shown: &ApiToken) -> bool {
    let has_same_rights = match (found.rights(), shown.rights()) {
        (Some(found), Some(shown)) => found.are_same_as(&shown),
        (found, shown) => found.is_none() && shown.is_none(),
    };
    found.id == shown.id && found.name == shown.name && has_same_rights
}
