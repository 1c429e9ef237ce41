//! `config.toml`: settings and profiles. It holds no secret.

use super::Store;
use super::files::{self, Access, shown};
use crate::policy::Ttl;
use crate::text::{self, Lines, quoted};
use crate::{Error, Result};
use std::collections::BTreeMap;
use toml::de::{DeTable, DeValue};
use toml_edit::{DocumentMut, Item, Table, value};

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

/// Changes the config and keeps its comments.
pub(super) struct Editor(DocumentMut);

impl Editor {
    /// The key as the file spells it.
    fn spelling(&self, key: &str) -> String {
        self.0
            .iter()
            .map(|(found, _)| found)
            .find(|found| found.eq_ignore_ascii_case(key))
            .unwrap_or(key)
            .to_owned()
    }

    fn set(&mut self, key: &str, item: Option<Item>) {
        let key = self.spelling(key);
        match item {
            Some(item) if self.0.get(&key).map(Item::to_string) != Some(item.to_string()) => {
                self.0[&key] = item
            }
            Some(_) => {}
            None => drop(self.0.remove(&key)),
        }
    }

    pub fn set_default_profile(&mut self, name: Option<&str>) {
        self.set("default_profile", name.map(value));
    }

    pub fn set_profile(&mut self, name: &str, profile: Option<&Profile>) {
        let mut fresh = Table::new();
        fresh.set_implicit(true);
        let key = self.spelling("profiles");
        let Some(profiles) = self.0.entry(&key).or_insert(Item::Table(fresh)).as_table_like_mut() else {
            return;
        };
        let Some(profile) = profile else { return drop(profiles.remove(name)) };
        let (store, command) = match &profile.secret {
            SecretHome::Command(line) => (None, Some(line.as_str())),
            kept => (Some(kept.name()), None),
        };
        let ids =
            [Some(profile.account_id.as_str()), Some(&profile.access_key_id), profile.endpoint.as_deref()];
        let values = ids.into_iter().chain([store, command, profile.api_token_command.as_deref()]);
        let mut table: Table =
            PROFILE_KEYS.into_iter().zip(values).filter_map(|(k, v)| Some((k, v?))).collect();
        if let Some(old) = profiles.get(name).and_then(Item::as_table) {
            *table.decor_mut() = old.decor().clone();
        }
        profiles.insert(name, Item::Table(table));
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

/// A table's values by their known key, each with its line.
struct Fields<'a>(BTreeMap<&'static str, (&'a DeValue<'a>, usize)>);

impl<'a> Fields<'a> {
    fn of(table: &'a DeTable<'a>, known: &[&'static str], lines: &Lines) -> Result<Self> {
        let mut fields = BTreeMap::new();
        for (key, item) in table {
            let (line, key) = (lines.at(key.span().start), key.get_ref());
            let unknown =
                || Error::new(format!("unknown key {}", quoted(key)), text::did_you_mean(key, known));
            let name = known.iter().find(|name| name.eq_ignore_ascii_case(key));
            if fields.insert(*name.ok_or_else(|| unknown().on_line(line))?, (item.get_ref(), line)).is_some()
            {
                return Err(Error::new(format!("{key} is given twice"), "keep one").on_line(line));
            }
        }
        Ok(Self(fields))
    }

    fn get<T>(
        &self,
        key: &str,
        example: &str,
        read: impl Fn(&'a DeValue<'a>) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(&(item, line)) = self.0.get(key) else { return Ok(None) };
        let wrong = || {
            Error::new(format!("{key} has a value that it cannot take"), format!("write {key} = {example}"))
        };
        read(item).map(Some).ok_or_else(|| wrong().on_line(line))
    }

    fn text(&self, key: &str) -> Result<Option<String>> {
        self.get(key, "\"text in quotes\"", |item| item.as_str().map(str::to_owned))
    }
}

fn parse(source: &str) -> Result<Config> {
    let (table, lines) = (text::parse_toml(source)?, Lines::of(source));
    let number = |item: &DeValue<'_>| item.as_integer()?.to_string().parse::<i64>().ok();
    // Checked first, since a newer format may have keys that we would call unknown.
    let version = table.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case("version"));
    if let Some(newer) = version.and_then(|(_, item)| number(item.get_ref())).filter(|&found| found > VERSION)
    {
        let message = format!("this config was written by a newer r2mint (format version {newer})");
        return Err(Error::new(message, "upgrade r2mint"));
    }
    let (fields, defaults) = (Fields::of(&table, &SETTINGS, &lines)?, Config::default());
    fields.get("version", "1", |item| number(item).filter(|&found| found == VERSION))?;
    let clipboard_clear =
        fields.get("clipboard_clear", "\"90s\", or false for never", |item| match item {
            DeValue::Boolean(false) => Some(None),
            DeValue::String(duration) => Some(Some(duration.parse::<Ttl>().ok()?.seconds())),
            _ => u64::try_from(number(item)?).ok().map(|seconds| (seconds > 0).then_some(seconds)),
        })?;
    let mut profiles = BTreeMap::new();
    for (name, item) in fields.get("profiles", "a table", DeValue::as_table)?.into_iter().flatten() {
        let profile = check_profile_name(name.get_ref()).and_then(|()| parse_profile(item.get_ref(), &lines));
        profiles
            .insert(name.get_ref().to_string(), profile.map_err(|e| e.on_line(lines.at(name.span().start)))?);
    }
    Ok(Config {
        default_profile: fields.text("default_profile")?,
        history: fields.get("history", "true or false", DeValue::as_bool)?.unwrap_or(defaults.history),
        clipboard_clear: clipboard_clear.unwrap_or(defaults.clipboard_clear),
        profiles,
    })
}

fn parse_profile(item: &DeValue<'_>, lines: &Lines) -> Result<Profile> {
    let lacks =
        |what: &str| Error::new(format!("this profile needs {what}"), "mend it by hand, or remove it");
    let fields = Fields::of(item.as_table().ok_or_else(|| lacks("to be a table"))?, &PROFILE_KEYS, lines)?;
    let store = fields.get("secret_store", "\"keychain\" or \"file\"", |item| {
        [SecretHome::Keychain, SecretHome::File].into_iter().find(|home| item.as_str() == Some(home.name()))
    })?;
    let secret = store.xor(fields.text("secret_command")?.map(SecretHome::Command));
    Ok(Profile {
        account_id: fields.text("account_id")?.ok_or_else(|| lacks("account_id"))?,
        access_key_id: fields.text("access_key_id")?.ok_or_else(|| lacks("access_key_id"))?,
        endpoint: fields.text("endpoint")?,
        secret: secret.ok_or_else(|| lacks("one of secret_store and secret_command"))?,
        api_token_command: fields.text("api_token_command")?,
    })
}
