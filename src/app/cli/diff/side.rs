//! One side of a comparison: a policy, or the session token that stands for one.

use crate::app::cli::console;
use crate::app::cli::context::Context;
use crate::app::workflow::review::Subject;
use crate::credential::Token;
use crate::policy::{Policy, PolicyList};
use crate::secret::shape::{JWT_START, SESSION_TOKEN_START};
use crate::{Error, Finding, Result};
use std::path::Path;

/// No file has a name as long as this, and every token is longer.
const SHORTEST_TOKEN: usize = 100;

pub(super) struct Side {
    pub policy: PolicyList,
    pub is_token: bool,
    pub label: String,
}

impl Side {
    pub fn read(context: &Context, argument: &Path) -> Result<Self> {
        let word = argument.to_string_lossy();
        if word.len() >= SHORTEST_TOKEN
            && [SESSION_TOKEN_START, JWT_START].iter().any(|start| word.starts_with(start))
        {
            let warning = Finding::warning("other users of this machine can see a token that is an argument");
            console::report(&warning.fix("pipe it in, and write - in its place"));
            return Self::of_token(&word).map_err(|error| error.in_file("the token"));
        }

        let place = context.store.find_policy(argument)?;
        let in_place = |error: Error| error.in_file(&place.label());
        let bytes = place.bytes().map_err(in_place)?;
        match crate::app::formats::decode(&bytes) {
            Ok(text) if Subject::of(&text) == Some(Subject::Token) => Self::of_token(&text).map_err(in_place),
            _ => Ok(Self {
                policy: place.load_from(&bytes)?.file.policies,
                is_token: false,
                label: place.label(),
            }),
        }
    }

    fn of_token(text: &str) -> Result<Self> {
        let token = Token::decode(text)?;
        let account = token.text("sub").and_then(|id| id.parse().ok());
        let policy = Policy { account, accepted: Default::default(), ..token.to_policy()? };
        Ok(Self { policy: policy.into(), is_token: true, label: "the token".into() })
    }
}
