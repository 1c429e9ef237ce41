//! Reads the config strictly, with the line of each mistake.

use super::{Color, Safeguards};
use crate::policy::Ttl;
use crate::text::quoted;
use crate::text::tree::{Lines, parse_toml};
use crate::{Error, Result};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) const VERSION: i64 = 1;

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
    pub safeguards: Safeguards,
}

/// Where a profile's secret is kept.
#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SecretHome {
    Keychain,
    File,
    #[serde(skip)]
    Command(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    default_profile: Option<String>,
    history: Option<bool>,
    clipboard_clear: Option<Spanned<Duration>>,
    #[serde(default)]
    profiles: BTreeMap<Spanned<String>, ProfileTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProfileTable {
    account_id: String,
    access_key_id: String,
    endpoint: Option<String>,
    secret_store: Option<SecretHome>,
    secret_command: Option<String>,
    api_token_command: Option<String>,
    color: Option<String>,
    max_ttl: Option<Duration>,
    #[serde(default)]
    read_only: bool,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a duration such as \"90s\"")]
enum Duration {
    Seconds(u64),
    Words(String),
    Switch(bool),
}

pub(super) fn parse(source: &str) -> Result<Config> {
    let (mut table, lines) = (parse_toml(source)?, Lines::of(source));
    lower_keys(table.get_mut(), &lines, 0)?;

    // Checked first, since a newer format may have keys that we would call unknown.
    let version = table.get_mut().remove("version");
    if version.is_some_and(|found| {
        found.get_ref().as_integer().is_none_or(|number| number.as_str().parse() != Ok(VERSION))
    }) {
        let message =
            format!("this config is not of format version {VERSION}, and may be from a newer r2mint");
        return Err(Error::new(message, "upgrade r2mint"));
    }

    let file = File::deserialize(toml::de::Deserializer::from(table)).map_err(|error| {
        // serde quotes a value of the wrong type, which may be a secret.
        let message = match error.message().rsplit_once(", expected ") {
            Some((start, wanted)) if !start.starts_with("unknown field") => {
                format!("this value must be {wanted}")
            }
            _ => error.message().replace(" field ", " key "),
        };
        Error::new(message, "correct that line").on_line(lines.at(error.span().unwrap_or_default().start))
    })?;

    let mut config = Config { default_profile: file.default_profile, ..Config::default() };
    config.history = file.history.unwrap_or(config.history);
    if let Some(written) = file.clipboard_clear {
        config.clipboard_clear = match written.get_ref() {
            Duration::Switch(false) | Duration::Seconds(0) => None,
            Duration::Seconds(seconds) => Some(*seconds),
            other => {
                Some(other.to_ttl().map_err(|error| error.on_line(lines.at(written.span().start)))?.seconds())
            }
        };
    }
    for (name, table) in file.profiles {
        let profile = check_profile_name(name.get_ref()).and_then(|()| table.into_profile());
        let line = lines.at(name.span().start);
        config.profiles.insert(name.into_inner(), profile.map_err(|error| error.on_line(line))?);
    }
    Ok(config)
}

/// Keys match in any letter case. Those one level down are the names of profiles, and keep theirs.
fn lower_keys(table: &mut DeTable<'_>, lines: &Lines, depth: usize) -> Result<()> {
    for (mut key, mut value) in std::mem::take(table) {
        if let DeValue::Table(inner) = value.get_mut() {
            lower_keys(inner, lines, depth + 1)?;
        }
        if depth != 1 {
            key.get_mut().to_mut().make_ascii_lowercase();
        }
        let line = lines.at(key.span().start);
        if table.insert(key, value).is_some() {
            return Err(Error::new("this key is given twice", "keep one").on_line(line));
        }
    }
    Ok(())
}

impl ProfileTable {
    fn into_profile(self) -> Result<Profile> {
        let secret = self.secret_store.xor(self.secret_command.map(SecretHome::Command));
        let no_secret = || Error::new("this profile needs one of secret_store and secret_command", "set one");
        let safeguards = Safeguards {
            color: self.color.as_deref().map(Color::named).transpose()?,
            max_ttl: self.max_ttl.as_ref().map(Duration::to_ttl).transpose()?,
            is_read_only: self.read_only,
        };
        Ok(Profile {
            account_id: self.account_id,
            access_key_id: self.access_key_id,
            endpoint: self.endpoint,
            secret: secret.ok_or_else(no_secret)?,
            api_token_command: self.api_token_command,
            safeguards,
        })
    }
}

impl Duration {
    fn to_ttl(&self) -> Result<Ttl> {
        match self {
            Self::Seconds(seconds) => Ttl::from_seconds(*seconds),
            Self::Words(words) => words.parse(),
            Self::Switch(switch) => switch.to_string().parse(),
        }
    }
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

/// A name goes into a file name and a keychain entry, so it is kept plain.
pub(crate) fn check_profile_name(name: &str) -> Result<()> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if is_plain && name.starts_with(char::is_alphanumeric) && name.len() < 40 {
        return Ok(());
    }
    let help = "use up to 39 letters, digits, -, _ and ., starting with a letter or digit";
    Err(Error::new(format!("{} cannot name a profile", quoted(name)), help))
}
