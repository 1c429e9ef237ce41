//! Why a token route refused. Cloudflare's answers are alike for many causes, so further calls tell them apart.

use super::token_routes::Tokens;
use super::{Answer, BAD_TOKEN_CODES};
use crate::app::formats::notation::abbreviate;
use crate::{Error, ErrorKind, text};

/// It goes wherever the permission is asked for.
pub(crate) const PERMISSION: &str =
    "the permission \"Account API Tokens Write\", with which a token can give itself any other";

const MOST_OF_AN_ACCOUNT: usize = 500;
const MOST_OF_A_USER: usize = 50;

impl Tokens {
    pub(super) fn explained(&self, answer: &Answer) -> Error {
        let reply = &answer.reply;
        let help = if let Some(cause) = answer.evident_cause() {
            cause.into()
        } else if reply.status == 429 {
            format!("the API's limit is 1,200 requests in five minutes: {}", reply.when_to_retry())
        } else if reply.is_busy() {
            reply.when_to_retry()
        } else if blames_bearer(answer) {
            self.fault_of_bearer()
        } else {
            "check the account ID and CLOUDFLARE_BASE_URL".into()
        };

        self.refusal(answer, &help)
    }

    pub(super) fn explained_creation(&self, answer: &Answer) -> Error {
        if answer.reply.is_busy() || answer.evident_cause().is_some() {
            return self.explained(answer);
        }

        let (owner, most) =
            if self.are_users { ("a user", MOST_OF_A_USER) } else { ("an account", MOST_OF_AN_ACCOUNT) };
        // Without the list, the limit is still named as a cause that fits.
        let help = match self.list().map(|all| all.len()) {
            Ok(number) if number >= most => {
                format!(
                    "the limit is {most} tokens for {owner}, and there are {number}: delete some in the dashboard"
                )
            }
            _ if blames_bearer(answer) => self.fault_of_bearer(),
            _ => format!("check that these rights can be given, and the limit of {most} tokens for {owner}"),
        };
        self.refusal(answer, &help)
    }

    fn refusal(&self, answer: &Answer, help: &str) -> Error {
        Error::from(answer.refusal(&self.api.secrets()).fix(help)).of_kind(ErrorKind::Outside)
    }

    /// This only explains a failure, so a check that cannot be made names every cause.
    fn fault_of_bearer(&self) -> String {
        let [as_accounts, as_users] =
            [false, true].map(|are_users| self.owned_by_user(are_users).bearer().ok());
        // Cloudflare confirms a token that no longer works, and gives its status.
        let status = as_accounts.as_ref().or(as_users.as_ref()).and_then(|bearer| bearer.status.as_deref());
        if let Some(status) = status.filter(|&status| status != "active") {
            return format!("the API token is {}: make a new one, with {PERMISSION}", text::safe(status));
        }

        let account = abbreviate(&self.account_id);

        match (self.are_users, as_accounts.is_some()) {
            (false, true) => format!("the API token lacks {PERMISSION}"),
            (true, true) => "this is a user's token, which only an API token of that user can manage".into(),
            (true, false) => {
                "the user's API token must be live, and have the permission \"API Tokens Write\"".into()
            }
            (false, false) if as_users.is_some() => {
                format!(
                    "the API token is a user's token, which may not manage those of the account {account}: use an account's token with {PERMISSION}"
                )
            }
            (false, false) => {
                format!(
                    "the API token is wrong, revoked or not for the account {account}; it also needs {PERMISSION}"
                )
            }
        }
    }
}

fn blames_bearer(answer: &Answer) -> bool {
    matches!(answer.reply.status, 401 | 403)
        || answer.codes().iter().any(|code| BAD_TOKEN_CODES.contains(code))
}
