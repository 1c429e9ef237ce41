//! Changes a profile's entry and its secret together, or not at all.
//!
//! Under the config's lock: write the journal, stage the new secret, replace the config, then settle.
//! Replacing the config is the one step that decides. Settling looks at the config, and finishes the change
//! or undoes it, so the next r2mint can do that for one that was killed.

use super::vault::Slot;
use crate::app::os::files::{self, Access, shown};
use crate::app::store::Store;
use crate::app::store::config::{Config, Locked};
use crate::secret::Secret;
use crate::{Error, Finding, Result};
use serde::{Deserialize, Serialize};

const FILE: &str = "config.pending";
const VERSION: u32 = 1;

/// A change that has begun. It holds no secret.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Journal {
    version: u32,
    profile: String,
    /// The digest of the config before the change.
    config_before: String,
    /// The key ID that the new secret belongs to.
    new_key_id: Option<String>,
    new: Option<Slot>,
    old: Option<Slot>,
}

impl Store {
    /// Sets or removes one profile, as `change` does in the config. The warning is about a secret left behind.
    pub(super) fn change_profile(
        &self,
        name: &str,
        secret: Option<&Secret>,
        change: impl FnOnce(&mut Config) -> Result<()>,
    ) -> Result<Vec<Finding>> {
        let mut locked = self.lock_config()?;
        let mut warnings = Vec::from_iter(self.settle(&locked)?);

        let mut wanted = locked.config.clone();
        change(&mut wanted)?;
        let content = locked.edited(&wanted)?;

        let journal = Journal {
            version: VERSION,
            profile: name.to_owned(),
            config_before: locked.digest(),
            new_key_id: key_id_in(&wanted, name),
            new: slot_in(&wanted, name),
            old: slot_in(&locked.config, name),
        };
        self.write_journal(&journal)?;

        let decided = self.stage_and_decide(&journal, secret, &locked, &wanted, &content);
        let settled = locked.reload().and_then(|()| self.settle(&locked));
        // The first failure is the cause. If undoing failed too, the journal stays for the next r2mint.
        decided?;
        warnings.extend(settled?);
        Ok(warnings)
    }

    fn stage_and_decide(
        &self,
        journal: &Journal,
        secret: Option<&Secret>,
        locked: &Locked,
        wanted: &Config,
        content: &str,
    ) -> Result<()> {
        let Some((slot, secret)) = journal.new.as_ref().zip(secret) else { return locked.write(content) };
        slot.stage(self, secret)?;

        // Where only the secret changes, replacing it is the step that decides.
        if *wanted == locked.config { slot.promote(self) } else { locked.write(content) }
    }

    /// Waits for a change that is under way, and settles one that was cut short.
    pub fn settle_profiles(&self) -> Result<Option<Finding>> {
        if self.has_journal()? { self.settle(&self.lock_config()?) } else { Ok(None) }
    }

    /// For a reader, who needs each secret in its place, and has nobody to tell about one left behind.
    pub(super) fn finish_staging(&self) -> Result<()> {
        if !self.has_journal()? {
            return Ok(());
        }

        let locked = self.lock_config()?;
        self.read_journal()?.map_or(Ok(()), |journal| self.promote_or_unstage(&journal, &locked))
    }

    pub(super) fn settle(&self, locked: &Locked) -> Result<Option<Finding>> {
        let Some(journal) = self.read_journal()? else { return Ok(None) };
        self.promote_or_unstage(&journal, locked)?;

        let current = slot_in(&locked.config, &journal.profile);
        let retired = journal.old.as_ref().filter(|&old| current.as_ref() != Some(old));
        let warning = retired.and_then(|old| {
            let cause = old.remove(self).err()?;
            let message =
                format!("the old secret of {} is still stored: {}", journal.profile, cause.first().message());
            Some(Finding::warning(message).fix(old.how_to_remove()))
        });

        files::remove(&self.path(FILE)?)?;
        Ok(warning)
    }

    fn promote_or_unstage(&self, journal: &Journal, locked: &Locked) -> Result<()> {
        let Some(new) = &journal.new else { return Ok(()) };
        let is_decided = locked.digest() != journal.config_before
            && slot_in(&locked.config, &journal.profile) == journal.new
            && key_id_in(&locked.config, &journal.profile) == journal.new_key_id;
        if is_decided {
            return new.promote(self).map_err(|error| unfinished(journal, &error));
        }

        match new.unstage(self) {
            // A keychain that is out of reach is the usual reason to undo, and must not block other changes.
            Err(_) if matches!(new, Slot::Keychain(_)) => Ok(()),
            outcome => outcome,
        }
    }

    fn has_journal(&self) -> Result<bool> {
        // Without a home, there is none.
        self.path(FILE).map_or(Ok(false), |path| files::exists(&path))
    }

    fn write_journal(&self, journal: &Journal) -> Result<()> {
        let path = self.path(FILE)?;
        let json = serde_json::to_vec(journal).map_err(|error| files::write_failure(&path, &error.into()))?;
        files::write(&path, &json, Access::Private)
    }

    fn read_journal(&self) -> Result<Option<Journal>> {
        let path = self.path(FILE)?;
        let Some(bytes) = files::read_if_present(&path)? else { return Ok(None) };

        match serde_json::from_slice::<Journal>(&bytes) {
            Ok(journal) if journal.version == VERSION => Ok(Some(journal)),
            _ => {
                let message =
                    "a login or logout was cut short, and its record is damaged or from a newer r2mint";
                Err(Error::new(message, give_up()).in_file(&shown(&path)))
            }
        }
    }
}

fn unfinished(journal: &Journal, cause: &Error) -> Error {
    let message =
        format!("the new secret of {} is not in place yet: {}", journal.profile, cause.first().message());
    Error::outside(message, format!("fix that, and r2mint profiles finishes it; or {}", give_up()))
}

fn give_up() -> String {
    format!("remove {FILE} from the config folder, and run r2mint login again")
}

fn slot_in(config: &Config, name: &str) -> Option<Slot> {
    Slot::of(name, config.profiles.get(name)?)
}

fn key_id_in(config: &Config, name: &str) -> Option<String> {
    Some(config.profiles.get(name)?.access_key_id.clone())
}
