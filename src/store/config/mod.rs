//! `config.toml`: settings and profiles. It holds no secret.

mod edit;
mod parse;

use super::Store;
use super::files::{self, Access, shown};
use crate::text::quoted;
use crate::{Error, Result};
use edit::Editor;
use parse::parse;
use std::collections::BTreeMap;
use toml_edit::value;

const FILE: &str = "config.toml";
const VERSION: i64 = 1;
const SETTINGS: [&str; 5] = ["version", "default_profile", "history", "clipboard_clear", "profiles"];
const PROFILE_KEYS: [&str; 6] =
    ["account_id", "access_key_id", "endpoint", "secret_store", "secret_command", "api_token_command"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    pub default_profile: Option<String>,
    pub history: bool,
    /// Seconds until a copied credential is taken off the clipboard, or `None` for never.
    pub clipboard_clear: Option<u64>,
    pub profiles: BTreeMap<String, Profile>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    pub account_id: String,
    pub access_key_id: String,
    pub endpoint: Option<String>,
    pub secret: SecretHome,
    pub api_token_command: Option<String>,
}

/// Where a profile's secret is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SecretHome {
    Keychain,
    File,
    Command(String),
}

impl SecretHome {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Keychain => "keychain",
            Self::File => "file",
            Self::Command(_) => "command",
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self { default_profile: None, history: true, clipboard_clear: Some(90), profiles: BTreeMap::new() }
    }
}

impl Store {
    pub fn config(&self) -> Result<Config> {
        let Some(path) = self.path(FILE).ok().filter(|path| files::exists(path)) else {
            return Ok(Config::default());
        };
        parse(&files::read_text(&path)?).map_err(|error| error.in_file(&shown(&path)))
    }

    /// Reads, changes and writes the config under a lock, so that two processes both succeed.
    pub(super) fn edit_config<T>(&self, change: impl FnOnce(&Config, &mut Editor) -> Result<T>) -> Result<T> {
        let path = self.path(FILE)?;
        let _lock = files::lock(&path)?;
        let source = if files::exists(&path) { files::read_text(&path)? } else { String::new().into() };
        let config = parse(&source).map_err(|error| error.in_file(&shown(&path)))?;
        let unreadable =
            |_| Error::new("the config cannot be edited", "edit it by hand").in_file(&shown(&path));
        let mut editor = Editor(source.parse().map_err(unreadable)?);
        editor.set("version", Some(value(VERSION)));
        let outcome = change(&config, &mut editor)?;
        files::write(&path, editor.0.to_string().as_bytes(), Access::Private)?;
        Ok(outcome)
    }
}

/// A name goes into a file name and a keychain entry, so it is kept plain.
pub(crate) fn check_profile_name(name: &str) -> Result<()> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if is_plain && name.starts_with(char::is_alphanumeric) && name.len() < 40 {
        return Ok(());
    }
    let help = "use up to 39 letters, digits, -, _ and ., starting with a letter or digit";
    Err(Error::new(format!("{} cannot name a profile", quoted(name)), help))
}
