//! The variables that a parent is read from, whether the process's or a key file's.

use super::sealed::{self, Found};
use crate::secret::{Secret, Shape};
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
/// Any server that is not R2's. It takes the place of R2's hosts.
pub(crate) const TEST_ENDPOINT: &str = "R2_TEST_ENDPOINT";
pub(crate) const JURISDICTION: &str = "R2_JURISDICTION";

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

    pub fn refuse_sealed(&self) -> Result<()> {
        match self.line {
            Some(line) => {
                sealed::refuse(&self.name, self.text(), Found::InFile).map_err(|error| error.on_line(line))
            }
            None => sealed::refuse(&self.name, self.text(), Found::InEnvironment),
        }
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

    /// The variable, unless it is unset or blank. An error if it is still encrypted, or in a vault.
    fn filled(&self, name: &str) -> Result<Option<Variable>> {
        let found = self.get(name)?.filter(|variable| !variable.value.is_empty());
        found.iter().try_for_each(Variable::refuse_sealed)?;
        Ok(found)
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

pub(crate) fn no_parent() -> Error {
    Error::new(
        "no parent token is set",
        "set R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY",
    )
}
