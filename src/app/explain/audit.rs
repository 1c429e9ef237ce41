//! The closer readings of a token that `inspect`, the API guard and the history need.

use crate::Result;
use crate::credential::paste::{Wrapping, decode_leniently};
use crate::credential::reading::PATH_LISTS;
use crate::credential::{Token, fingerprint};
use crate::policy::claims::TOKEN_PREFIX;
use crate::policy::{Action, Operations, Scope};
use serde_json::Value;

impl Token {
    /// Every way that a server could read them: of a scope and actions together, it might heed either.
    pub(crate) fn possible_operations(&self) -> Result<Vec<Operations>> {
        match (self.scope()?, self.actions()?) {
            (Some(scope), Some(actions)) => Ok(vec![Operations::from_scope(scope), actions]),
            _ => Ok(vec![self.operations()?]),
        }
    }

    /// The first scope or action in other letter case than Cloudflare's, with Cloudflare's spelling.
    ///
    /// A policy may be written so, since it is signed properly. A token goes to R2 as it is.
    pub(crate) fn miscased_name(&self) -> Option<(&str, &'static str)> {
        let actions = self.claims.get("actions").and_then(Value::as_array).into_iter().flatten();
        let written = self.text("scope").into_iter().chain(actions.filter_map(Value::as_str));

        for name in written {
            let scopes = Scope::ALL.into_iter().map(Scope::name);
            let mut known = scopes.chain(Action::ALL.iter().map(|action| action.name()));
            if let Some(proper) = known.find(|known| known.eq_ignore_ascii_case(name) && *known != name) {
                return Some((name, proper));
            }
        }
        None
    }

    /// A path list that is `null`, as Go writes an empty one.
    pub(crate) fn null_path_list(&self) -> Option<&'static str> {
        let paths = self.claims.get("paths")?;
        PATH_LISTS.into_iter().find(|name| paths.get(name).is_some_and(Value::is_null))
    }

    /// Whether the text is this token and nothing more.
    pub(crate) fn is_all_of(&self, text: &str) -> bool {
        let jwt = self.jwt.expose();
        let is_alone = match self.wrapping {
            Wrapping::Bare => text == jwt,
            Wrapping::Standard | Wrapping::UrlSafe => {
                !text.trim_end_matches('=').contains('=')
                    && decode_leniently(text).strip_prefix(TOKEN_PREFIX.as_bytes()) == Some(jwt.as_bytes())
            }
        };
        is_alone && jwt.split('.').count() <= 3
    }

    pub(crate) fn fingerprint(&self) -> String {
        fingerprint(self.temporary_secret().expose())
    }
}
