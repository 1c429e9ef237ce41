//! Reads the config strictly, with the line of each mistake.

use super::{
    Color, Config, PROFILE_KEYS, Profile, SAFEGUARD_KEYS, SETTINGS, Safeguards, SecretHome, VERSION,
    check_profile_name,
};
use crate::policy::Ttl;
use crate::text::{self, Lines, quoted};
use crate::{Error, Result};
use std::collections::BTreeMap;
use toml::de::{DeTable, DeValue};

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

pub(super) fn parse(source: &str) -> Result<Config> {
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
    let known = [PROFILE_KEYS.as_slice(), &SAFEGUARD_KEYS].concat();
    let fields = Fields::of(item.as_table().ok_or_else(|| lacks("to be a table"))?, &known, lines)?;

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
        safeguards: parse_safeguards(&fields)?,
    })
}

fn parse_safeguards(fields: &Fields<'_>) -> Result<Safeguards> {
    let color = fields.get("color", "\"red\", or yellow, green, cyan, blue or magenta", |item| {
        let written = item.as_str()?;
        Color::ALL.into_iter().find(|color| color.name().eq_ignore_ascii_case(written))
    })?;
    let max_ttl = fields.get("max_ttl", "\"1h\", up to 7d", |item| match item {
        DeValue::String(duration) => duration.parse().ok(),
        _ => item.as_integer()?.to_string().parse().ok(),
    })?;

    let is_read_only = fields.get("read_only", "true or false", DeValue::as_bool)?.unwrap_or(false);
    Ok(Safeguards { color, max_ttl, is_read_only })
}
