//! Writes a changed config into the text that it came from, keeping comments, order and spellings.

use super::parse::{Config, Profile, SecretHome, VERSION};
use super::safeguards::Safeguards;
use crate::app::formats::comments::remove;
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

/// `login` writes these.
pub(super) const PROFILE_KEYS: [&str; 6] =
    ["account_id", "access_key_id", "endpoint", "secret_store", "secret_command", "api_token_command"];

/// Only the default profile and the profiles are ever changed.
pub(super) fn rewrite(original: &str, before: &Config, after: &Config) -> Option<String> {
    let mut document: DocumentMut = original.parse().ok()?;
    // Comments of removed lines, waiting for a new home.
    let mut orphans = String::new();

    if spelling(document.as_table(), "version").is_none() {
        set(document.as_table_mut(), "version", Some(VERSION.into()));
    }
    if before.default_profile != after.default_profile {
        let name = after.default_profile.as_deref().map(Value::from);
        orphans += &set(document.as_table_mut(), "default_profile", name);
    }

    for name in before.profiles.keys().filter(|name| !after.profiles.contains_key(*name)) {
        orphans += &remove(profiles(&mut document)?, name);
    }
    for (name, profile) in &after.profiles {
        if before.profiles.get(name) != Some(profile) {
            orphans += &set_profile(profiles(&mut document)?, name, profile)?;
        }
        let earlier = before.profiles.get(name).map(|earlier| earlier.safeguards).unwrap_or_default();
        if earlier != profile.safeguards {
            orphans += &set_safeguards(
                profiles(&mut document)?.get_mut(name)?.as_table_like_mut()?,
                profile.safeguards,
            );
        }
    }

    let trailing = format!("{orphans}{}", document.trailing().as_str()?);
    document.set_trailing(trailing);
    Some(document.to_string())
}

fn profiles(document: &mut DocumentMut) -> Option<&mut dyn TableLike> {
    let key = spelling(document.as_table(), "profiles").unwrap_or("profiles".into());
    let mut without_heading = Table::new();
    without_heading.set_implicit(true);
    document.entry(&key).or_insert(Item::Table(without_heading)).as_table_like_mut()
}

/// Returns the comments of the lines that went.
fn set_profile(profiles: &mut dyn TableLike, name: &str, profile: &Profile) -> Option<String> {
    if !profiles.contains_key(name) {
        profiles.insert(name, Item::Table(Table::new()));
    }
    let table = profiles.get_mut(name)?.as_table_like_mut()?;

    let (store, command) = match &profile.secret {
        SecretHome::Command(line) => (None, Some(line.as_str())),
        kept => (Some(kept.name()), None),
    };
    let values = [
        Some(profile.account_id.as_str()),
        Some(&profile.access_key_id),
        profile.endpoint.as_deref(),
        store,
        command,
        profile.api_token_command.as_deref(),
    ];
    Some(
        PROFILE_KEYS
            .into_iter()
            .zip(values)
            .map(|(key, text)| set(table, key, text.map(Value::from)))
            .collect(),
    )
}

/// Returns the comments of the lines that went.
fn set_safeguards(
    table: &mut dyn TableLike,
    Safeguards { color, max_ttl, is_read_only }: Safeguards,
) -> String {
    set(table, "color", color.map(|color| color.name().into()))
        + &set(table, "max_ttl", max_ttl.map(|ttl| ttl.to_string().into()))
        + &set(table, "read_only", is_read_only.then(|| true.into()))
}

/// The key as the file spells it.
fn spelling(table: &dyn TableLike, key: &str) -> Option<String> {
    table.iter().map(|(found, _)| found).find(|found| found.eq_ignore_ascii_case(key)).map(str::to_owned)
}

/// Sets or removes a value, and returns the comments of a line that went.
fn set(table: &mut dyn TableLike, key: &str, value: Option<Value>) -> String {
    let key = spelling(table, key).unwrap_or(key.into());
    let Some(mut value) = value else { return remove(table, &key) };

    match table.get_mut(&key).and_then(Item::as_value_mut) {
        Some(old) if old.is_str() && old.as_str() == value.as_str() => {}
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => {
            table.insert(&key, Item::Value(value));
        }
    }
    String::new()
}
