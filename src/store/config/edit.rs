//! Changes the config and keeps its comments.

use super::{PROFILE_KEYS, Profile, SecretHome};
use toml_edit::{DocumentMut, Item, Table, value};

pub(in crate::store) struct Editor(pub(super) DocumentMut);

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

    pub(super) fn set(&mut self, key: &str, item: Option<Item>) {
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
