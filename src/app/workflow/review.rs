//! Reading text that may be a policy, or a session token that stands for one.

use crate::app::formats::json_policy;
use crate::app::formats::policy_file::PolicyFile;
use crate::credential::Token;
use crate::policy::PolicyList;
use crate::policy::file::setting::Setting;
use crate::secret::shape::SESSION_TOKEN_START;
use crate::{Result, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Policy,
    Token,
}

impl Subject {
    /// What the text is meant as, even if it is broken. `None` if nothing in it tells.
    pub fn of(text: &str) -> Option<Self> {
        let text = text::tidy(text).ok()?;
        if PolicyFile::read(&text).is_ok() {
            return Some(Self::Policy);
        }

        if holds_token(&text) {
            // A broken policy must never be judged by a token in its comments or paths.
            return Some(if sets_operations(&text) { Self::Policy } else { Self::Token });
        }
        is_json_object(&text).then_some(Self::Policy)
    }

    pub fn read(self, text: &str) -> Result<PolicyList> {
        match self {
            Self::Policy => Ok(PolicyFile::read(&text::tidy(text)?)?.policies),
            Self::Token => Token::decode(text)?.to_policy().map(Into::into),
        }
    }
}

/// One that was cut short counts, and a word that only happens to hold its start does not.
fn holds_token(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
    words.any(|word| word.starts_with(SESSION_TOKEN_START)) || Token::decode(text).is_ok()
}

fn sets_operations(text: &str) -> bool {
    let mut before_signs = text.split_inclusive(['=', ':']).filter_map(|part| part.strip_suffix(['=', ':']));
    before_signs.any(|before| {
        let words = before.trim_end_matches([' ', '\t', '\n', '"', '\'']);
        let key = words.rsplit(|c: char| !c.is_ascii_alphabetic()).next();
        matches!(key.and_then(Setting::named), Some(Setting::Scope | Setting::Actions))
    })
}

/// A path may start with a brace too, as in {user}/.
fn is_json_object(text: &str) -> bool {
    json_policy::is_json(text) && text.trim_start()[1..].trim_start().starts_with('"')
}
