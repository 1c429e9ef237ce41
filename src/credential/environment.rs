//! The variables that a parent is read from, whether the process's or a key file's.

use crate::secret::{Secret, Secrets, Shape};
use crate::{Error, Result};

/// Access key ID and secret, in order of preference.
pub(crate) const KEY_PAIRS: [[&str; 2]; 2] = [
    ["R2_PARENT_ACCESS_KEY_ID", "R2_PARENT_SECRET_ACCESS_KEY"],
    ["R2_ACCESS_KEY_ID", "R2_SECRET_ACCESS_KEY"],
];
/// In order of preference.
pub(crate) const ACCOUNT_IDS: [&str; 2] = ["R2_ACCOUNT_ID", "CLOUDFLARE_ACCOUNT_ID"];
pub(crate) const ENDPOINT: &str = "R2_ENDPOINT";
pub(crate) const ENDPOINT_URL: &str = "R2_ENDPOINT_URL";
pub(crate) const JURISDICTION: &str = "R2_JURISDICTION";
pub(crate) const API_TOKEN: &str = "CLOUDFLARE_API_TOKEN";
/// Ours, and those from which Cloudflare's own tools take account-wide credentials.
pub(crate) const SECRET_VARIABLES: [&str; 6] =
    [KEY_PAIRS[0][1], KEY_PAIRS[1][1], API_TOKEN, "CF_API_TOKEN", "CLOUDFLARE_API_KEY", "CF_API_KEY"];

/// A value with no space at either end, and where it was set.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub value: Secret,
    /// In a key file.
    pub line: Option<usize>,
}

impl Variable {
    pub fn text(&self) -> &str {
        self.value.expose()
    }

    /// Points an error at this variable.
    pub fn blame(&self, error: Error) -> Error {
        match self.line {
            Some(line) => error.on_line(line),
            None => error.in_file(&self.name),
        }
    }
}

pub(crate) trait Variables {
    /// An error if it is set but its value cannot be made out.
    fn get(&self, name: &str) -> Result<Option<Variable>>;

    /// Every session token that is set, under whatever name.
    fn session_tokens(&self) -> Vec<Variable>;

    /// The variable, unless it is unset or blank.
    fn filled(&self, name: &str) -> Result<Option<Variable>> {
        Ok(self.get(name)?.filter(|variable| !variable.value.is_empty()))
    }
}

/// This process's environment.
pub(crate) struct Process;

impl Process {
    /// The value, unless it is unset or blank.
    pub fn value(name: &str) -> Option<Secret> {
        std::env::var_os(name).map(trimmed).filter(|value| !value.is_empty())
    }
}

impl Variables for Process {
    fn get(&self, name: &str) -> Result<Option<Variable>> {
        let value = std::env::var_os(name).map(trimmed);
        Ok(value.map(|value| Variable { name: name.to_owned(), value, line: None }))
    }

    fn session_tokens(&self) -> Vec<Variable> {
        let mut tokens = Vec::new();
        for (name, value) in std::env::vars_os() {
            let value = trimmed(value);
            if Shape::of(value.expose()) == Some(Shape::SessionToken) {
                tokens.push(Variable { name: name.to_string_lossy().into_owned(), value, line: None });
            }
        }
        tokens
    }
}

fn trimmed(raw: std::ffi::OsString) -> Secret {
    // A byte that is not UTF-8 becomes a character that no key or URL may hold, so it is refused later.
    let text = Secret::from(raw.into_string().unwrap_or_else(|raw| raw.to_string_lossy().into_owned()));
    text.expose().trim().into()
}

/// The secrets in the process's environment, whether or not they are the parent in use.
pub(crate) fn secrets() -> Secrets {
    let set: Vec<Secret> = SECRET_VARIABLES.into_iter().filter_map(Process::value).collect();
    Secrets::default().and(&set)
}

pub(crate) fn no_parent() -> Error {
    Error::new(
        "no parent token is set",
        "set R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY",
    )
}
