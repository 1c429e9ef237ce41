//! Saved parents: their entries in the config, and their secrets wherever they are kept.

use super::vault::Slot;
use super::{Account, Source, secret_command};
use crate::app::formats::notation::abbreviate;
use crate::app::os::known_secrets::Secrets;
use crate::app::r2::Api;
use crate::app::store::Store;
use crate::app::store::config::{Config, Profile, Safeguards, SecretHome, check_profile_name};
use crate::credential::{Endpoint, Parent, fingerprint};
use crate::error::Remedy;
use crate::secret::Secret;
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};
use std::collections::BTreeMap;

impl Config {
    /// All that this parent signs for.
    pub fn profiles_with(&self, access_key_id: &str) -> BTreeMap<String, Profile> {
        let has_it = |(_, profile): &(&String, &Profile)| {
            profile.access_key_id.trim().eq_ignore_ascii_case(access_key_id)
        };
        self.profiles.iter().filter(has_it).map(|(name, profile)| (name.clone(), profile.clone())).collect()
    }

    pub fn profile(&self, name: &str) -> Result<&Profile> {
        self.profiles.get(name).ok_or_else(|| {
            let message = format!("there is no profile named {}", quoted(name));
            match self.profiles.keys().map(String::as_str).collect::<Vec<_>>().as_slice() {
                [] => Error::with_remedy(message, "", Remedy::new(Remedy::SAVE_PROFILE)),
                names => Error::new(message, text::did_you_mean(name, names)),
            }
        })
    }
}

impl Profile {
    fn account(&self, name: &str, secret: &Secret, api_token: Option<Secret>) -> Result<Account> {
        let mut parent = Parent::new(&self.account_id, &self.access_key_id, secret.expose())?;
        if let Some(url) = &self.endpoint {
            parent = parent.with_named_endpoint(url)?;
        }
        let mut account = Account::new(parent, Source::Profile(name.to_owned()), api_token)?;
        account.api_token_command.clone_from(&self.api_token_command);
        account.safeguards = self.safeguards;
        account.is_from_command = matches!(self.secret, SecretHome::Command(_));
        Ok(account)
    }

    /// The parent with a blank for its secret: enough to preview claims, and never used to sign.
    pub fn outline(&self, name: &str) -> Result<Parent> {
        let account = self.account(name, &"0".repeat(64).into(), None);
        Ok(account.map_err(|error| error.in_file(&format!("profile {name}")))?.parent)
    }

    fn is_of(&self, account: &Account) -> bool {
        self.account_id.trim().eq_ignore_ascii_case(account.parent.account_id())
    }

    fn commands(&self) -> impl Iterator<Item = &String> {
        let secret_command = if let SecretHome::Command(line) = &self.secret { Some(line) } else { None };
        secret_command.into_iter().chain(&self.api_token_command)
    }

    /// The jurisdiction, or the host of a server that is not R2's.
    pub fn host(&self) -> String {
        match self.endpoint.as_deref().map(Endpoint::parse) {
            None => "default".into(),
            Some(Ok(endpoint)) => {
                endpoint.jurisdiction().map_or(endpoint.origin.host(), |place| place.name()).into()
            }
            Some(Err(_)) => "(invalid)".into(),
        }
    }
}

impl Store {
    /// Fetches the profile's secret. This may wait for a keychain or a command.
    pub fn unlock(&self, name: &str, profile: &Profile) -> Result<Account> {
        let account = match &profile.secret {
            SecretHome::Command(line) => secret_command::run(line, &Secrets::default())
                .and_then(|secret| self.with_key_id_of(&secret, profile).account(name, &secret, None)),
            SecretHome::File | SecretHome::Keychain => self.unlock_stored(name, profile),
        };
        account.map_err(|error| error.in_file(&format!("profile {name}")))
    }

    /// During a rotation, the command gives the new secret before the config has the new ID.
    fn with_key_id_of(&self, secret: &Secret, profile: &Profile) -> Profile {
        let successor = self.successor_signing_with(&fingerprint(secret.expose()));
        Profile {
            access_key_id: successor.unwrap_or_else(|| profile.access_key_id.clone()),
            ..profile.clone()
        }
    }

    /// Takes no lock unless a change is under way, so a read-only config folder works.
    fn unlock_stored(&self, name: &str, profile: &Profile) -> Result<Account> {
        let changed = || Error::outside("the profile has changed since it was read", "try again");
        let slot = Slot::of(name, profile).ok_or_else(changed)?;

        self.finish_staging()?;
        let packed = slot.read(self);

        // Otherwise the secret could be another key's.
        if self.config()?.profiles.get(name) != Some(profile) {
            return Err(changed());
        }
        let (secret, api_token) = unpack(&packed?);
        profile.account(name, &secret, api_token)
    }

    /// By the profile's own API token. The command for its secret is not run.
    pub fn api_of_profile(&self, name: &str, profile: &Profile) -> Result<Option<Api>> {
        let mut account = match &profile.secret {
            SecretHome::Command(_) => profile.account(name, &"0".repeat(64).into(), None)?,
            SecretHome::File | SecretHome::Keychain => self.unlock(name, profile)?,
        };
        account.fetch_api_token()?;
        if account.own_api_token.is_some() { account.api_if_any() } else { Ok(None) }
    }

    /// A warning for each old parent that a rotation has not been seen to end, even if its profile has gone.
    pub fn unfinished_rotations(&self) -> Result<Vec<Finding>> {
        let (config, mut warnings) = (self.config()?, BTreeMap::new());
        for successor in self.history_to_read()?.made_tokens()? {
            let Some(old_id) = successor.succeeds() else { continue };
            let ids = successor.id.as_deref().into_iter().chain([old_id]);
            let profile = ids.flat_map(|id| config.profiles_with(id).into_keys()).next();

            let which =
                profile.as_ref().map_or("a rotation".into(), |name| format!("the rotation of {name}"));
            let warning = Finding::warning(format!(
                "{which} has not finished, so its old parent {} may still work",
                abbreviate(old_id)
            ));
            warnings.insert(
                old_id.to_owned(),
                match profile {
                    Some(name) => warning.fix_by("", Remedy::about(Remedy::ROTATE, name)),
                    None => warning.fix(format!("run r2mint revoke {old_id}")),
                },
            );
        }
        Ok(warnings.into_values().collect())
    }

    /// What saving this parent under the name would cost, beyond the keys that it takes the place of.
    pub fn loss_by_saving(&self, name: &str, account: &Account, home: &SecretHome) -> Result<Option<String>> {
        let config = self.config()?;
        let Some(earlier) = config.profiles.get(name) else { return Ok(None) };

        if !earlier.is_of(account) {
            let id = abbreviate(earlier.account_id.trim());
            return Ok(Some(format!(
                "the profile {name} is for another account, {id}, and its keys would be lost"
            )));
        }
        let drops_token = matches!(home, SecretHome::Command(_))
            && account.api_token_command.is_none()
            && self.stored_api_token(name, earlier).is_some();
        Ok(drops_token.then(|| format!("the profile {name} stores an API token, which would be lost")))
    }

    /// One that cannot be read is of no use to the profile as it is.
    pub fn stored_api_token(&self, name: &str, profile: &Profile) -> Option<Secret> {
        self.finish_staging().ok()?;
        unpack(&Slot::of(name, profile)?.read(self).ok()?).1
    }

    /// New keys for the same account keep the profile's API token, unless they bring one.
    fn with_earlier_api_token(&self, name: &str, account: &Account) -> Result<Account> {
        let mut account = account.clone();
        let brings_one = account.own_api_token.is_some() || account.api_token_command.is_some();

        if let Some(earlier) =
            self.config()?.profiles.get(name).filter(|old| old.is_of(&account) && !brings_one)
        {
            account.own_api_token = self.stored_api_token(name, earlier);
            account.api_token_command.clone_from(&earlier.api_token_command);
        }
        Ok(account)
    }

    /// Saves a parent under a name, and returns the warnings. The first profile becomes the default.
    pub fn save_profile(
        &self,
        name: &str,
        account: &Account,
        home: SecretHome,
        make_default: bool,
    ) -> Result<Vec<Finding>> {
        check_profile_name(name)?;
        self.refuse_minted_secret(account)?;
        let account = &self.with_earlier_api_token(name, account)?;

        let profile = Profile {
            account_id: account.parent.account_id().to_owned(),
            access_key_id: account.parent.access_key_id().to_owned(),
            endpoint: account.saved_endpoint.clone(),
            secret: home,
            api_token_command: account.api_token_command.clone(),
            safeguards: Safeguards::default(),
        };
        if profile.commands().any(|line| account.secrets().are_in(line)) {
            let message = "the command holds the secret itself, which would put it in the config";
            return Err(Error::new(message, "name a command that fetches it"));
        }

        self.change_profile(name, Some(&pack(account)), |config| {
            refuse_shared_file(config, name, &profile)?;
            refuse_device_name(name, &profile)?;
            if make_default || config.profiles.is_empty() {
                config.default_profile = Some(name.to_owned());
            }

            let safeguards =
                config.profiles.get(name).map_or(profile.safeguards, |earlier| earlier.safeguards);
            config.profiles.insert(name.to_owned(), Profile { safeguards, ..profile });
            Ok(())
        })
    }

    /// Gives a profile the account's keys and API token, unless it has changed since it was `read`.
    pub fn replace_keys(&self, name: &str, read: &Profile, account: &Account) -> Result<Vec<Finding>> {
        self.change_profile(name, Some(&pack(account)), |config| {
            if config.profile(name)? != read {
                return Err(Error::outside(format!("the profile {name} has changed meanwhile"), "try again"));
            }

            let access_key_id = account.parent.access_key_id().to_owned();
            config.profiles.insert(name.to_owned(), Profile { access_key_id, ..read.clone() });
            Ok(())
        })
    }

    /// Removes a profile. A warning says if its secret had to be left behind.
    pub fn remove_profile(&self, name: &str) -> Result<Vec<Finding>> {
        let earlier_warning = self.settle_profiles()?;
        // Asked before the lock is taken, so that a slip makes no config folder.
        self.config()?.profile(name)?;

        let warnings = self.change_profile(name, None, |config| {
            config.profile(name)?;
            config.profiles.remove(name);
            // No other profile takes over: scripts would silently mint from another account.
            config.default_profile.take_if(|default| default == name);
            Ok(())
        })?;
        Ok(earlier_warning.into_iter().chain(warnings).collect())
    }

    pub fn set_default_profile(&self, name: &str) -> Result<Option<Finding>> {
        self.change_settings(name, |config| config.default_profile = Some(name.to_owned()))
    }

    pub fn set_profile(
        &self,
        name: &str,
        safeguards: Safeguards,
        is_default: bool,
    ) -> Result<Option<Finding>> {
        self.change_settings(name, |config| {
            config.profiles.entry(name.to_owned()).and_modify(|profile| profile.safeguards = safeguards);
            let other_default = config.default_profile.take().filter(|default| default != name);
            config.default_profile = if is_default { Some(name.to_owned()) } else { other_default };
        })
    }

    /// For a change that touches no secret.
    fn change_settings(&self, name: &str, change: impl FnOnce(&mut Config)) -> Result<Option<Finding>> {
        let locked = self.lock_config()?;
        let warning = self.settle(&locked)?;
        locked.config.profile(name)?;

        let mut wanted = locked.config.clone();
        change(&mut wanted);
        locked.write(&locked.edited(&wanted)?)?;
        Ok(warning)
    }
}

/// On macOS and Windows, `Prod` and `prod` are one file, and the new secret would replace the other's.
fn refuse_shared_file(config: &Config, name: &str, profile: &Profile) -> Result<()> {
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let shares_file = |(other_name, other): &(&String, &Profile)| {
        *other_name != name && other_name.eq_ignore_ascii_case(name) && other.secret == SecretHome::File
    };

    match config.profiles.iter().find(shares_file) {
        Some((other_name, _)) if ignores_case && profile.secret == SecretHome::File => Err(Error::new(
            format!("{name} and {other_name} would share one secret file"),
            "choose another name",
        )),
        _ => Ok(()),
    }
}

/// Windows keeps these names for devices, in every folder and with any extension.
fn refuse_device_name(name: &str, profile: &Profile) -> Result<()> {
    let stem = name.split('.').next().unwrap_or(name).to_ascii_lowercase();
    let is_port =
        matches!(stem.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    let is_device = is_port || ["aux", "con", "nul", "prn"].contains(&stem.as_str());

    if cfg!(windows) && is_device && profile.secret == SecretHome::File {
        return Err(Error::new(
            format!("on Windows, {name} is a device and not a file"),
            "choose another name",
        ));
    }
    Ok(())
}

/// The stored form: the secret access key, then a space and the API token if there is one.
fn pack(account: &Account) -> Secret {
    let mut packed = account.parent.secret().clone();
    if let Some(token) = &account.own_api_token {
        packed.push(' ');
        packed.push_str(token.expose());
    }
    packed
}

fn unpack(packed: &Secret) -> (Secret, Option<Secret>) {
    let mut words = packed.expose().split_whitespace().map(Secret::from);
    // An empty secret is refused where the parent is made.
    (words.next().unwrap_or_default(), words.next())
}
