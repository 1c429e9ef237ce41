//! What an API token's value alone can find out about itself.

use super::token::{ApiToken, TokenId};
use super::token_routes::Tokens;
use super::{Answer, Api};
use crate::{Error, ErrorKind, Result};
use serde::Deserialize;

const NAME_THE_ACCOUNT: &str = "check the token's value, and give the account ID beside it";

#[derive(Deserialize)]
struct ListedAccount {
    /// It has the form of a token's.
    id: TokenId,
}

impl Tokens {
    /// The token that calls, if it is one of these.
    pub(super) fn bearer(&self) -> Result<ApiToken> {
        let answer = self.api.ask("GET", &self.path("/verify"))?;
        if !answer.is_success() {
            return Err(self.api.unidentified(&answer, "check the token's value and the account ID"));
        }
        answer.result("token")
    }
}

impl Api {
    pub fn only_account_id(&self) -> Result<String> {
        let answer = self.ask("GET", "/accounts")?;
        if !answer.is_success() {
            return Err(self.unidentified(&answer, NAME_THE_ACCOUNT));
        }

        match answer.result::<Vec<ListedAccount>>("list of accounts")?.as_slice() {
            [only] => Ok(only.id.as_str().to_owned()),
            all => Err(Error::new(
                format!("the token can see {} accounts", all.len()),
                "give the account ID beside it",
            )),
        }
    }

    /// Its ID, which is its access key ID. It may be the account's token, or a user's.
    pub fn own_id(&self, account_id: &str) -> Result<TokenId> {
        let tokens = self.tokens_of(account_id);
        let token =
            tokens.bearer().or_else(|first| tokens.owned_by_user(true).bearer().map_err(|_| first))?;

        match token.status.as_deref() {
            Some("active") => Ok(token.id),
            status => Err(Error::new(
                format!("the token is {}", status.unwrap_or("of unknown status")),
                "give the value of an active token",
            )),
        }
    }

    fn unidentified(&self, answer: &Answer, help: &str) -> Error {
        let help = answer.evident_cause().unwrap_or(help);
        let help = if answer.reply.is_busy() { answer.reply.when_to_retry() } else { help.to_owned() };
        Error::from(answer.refusal(&self.secrets()).fix(help)).of_kind(ErrorKind::Outside)
    }
}
