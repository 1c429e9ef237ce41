//! Saved parents: their entries in the config, and their secrets wherever they are kept.

use super::config::{Config, Profile, SecretHome, check_profile_name};
use super::files::{self, Access, shown};
use super::{Account, Source, Store, keychain, secret_command};
use crate::credential::{Endpoint, Parent};
use crate::secret::{Secret, Secrets};
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};
use std::path::PathBuf;

const LOG_IN_AGAIN: &str = "save it again with r2mint login";

impl Config {
    pub fn profile(&self, name: &str) -> Result<&Profile> {
        self.profiles.get(name).ok_or_else(|| {
            let help = match self.profiles.keys().map(String::as_str).collect::<Vec<_>>().as_slice() {
                [] => "save one with r2mint login".to_owned(),
                names => text::did_you_mean(name, names),
            };
            Error::new(format!("there is no profile named {}", quoted(name)), help)
        })
    }
}

impl Profile {
    fn account(&self, name: &str, secret: &Secret, api_token: Option<Secret>) -> Result<Account> {
        let mut parent = Parent::new(&self.account_id, &self.access_key_id, secret.expose())?;
        if let Some(url) = &self.endpoint {
            parent = parent.with_endpoint(url)?;
        }
        let mut account = Account::new(parent, Source::Profile(name.to_owned()), api_token)?;
        account.api_token_command.clone_from(&self.api_token_command);
        Ok(account)
    }

    /// The parent with a blank for its secret: enough to preview claims, and never used to sign.
    pub fn outline(&self, name: &str) -> Result<Parent> {
        let account = self.account(name, &"0".repeat(64).into(), None);
        Ok(account.map_err(|error| error.in_file(&format!("profile {name}")))?.parent)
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

    /// The key ID is part of it, so that config folders with a profile of one name do not collide.
    fn keychain_user(&self, name: &str) -> String {
        format!("{name}:{}", self.access_key_id)
    }
}

impl Store {
    /// Where the secret goes if the operator consents to a file.
    pub fn secret_file(&self, name: &str) -> Result<PathBuf> {
        Ok(self.path("secrets")?.join(name))
    }

    /// Fetches the profile's secret. This may wait for a keychain or a command.
    pub fn unlock(&self, name: &str, profile: &Profile) -> Result<Account> {
        let unlock = || {
            let (secret, api_token) = match &profile.secret {
                SecretHome::Command(line) => (secret_command::run(line, &Secrets::default())?, None),
                SecretHome::File => unpack(&self.read_secret_file(name)?),
                SecretHome::Keychain => {
                    let missing =
                        || Error::outside("the keychain has no secret for this profile", LOG_IN_AGAIN);
                    unpack(&keychain::get(&profile.keychain_user(name))?.ok_or_else(missing)?)
                }
            };
            profile.account(name, &secret, api_token)
        };
        unlock().map_err(|error: Error| error.in_file(&format!("profile {name}")))
    }

    fn read_secret_file(&self, name: &str) -> Result<Secret> {
        let path = self.secret_file(name)?;
        #[cfg(unix)]
        if path.metadata().is_ok_and(|found| std::os::unix::fs::MetadataExt::mode(&found) & 0o077 != 0) {
            let help =
                format!("run chmod 600 {}, and roll the token if others could get at it", shown(&path));
            return Err(Error::new("other users may read this secret", help).in_file(&shown(&path)));
        }
        Ok(files::read_text(&path).map_err(|error| error.with_fix(LOG_IN_AGAIN))?.as_str().into())
    }

    /// Saves a parent under a name. The first profile becomes the default.
    pub fn save_profile(
        &self,
        name: &str,
        account: &Account,
        home: SecretHome,
        make_default: bool,
    ) -> Result<()> {
        check_profile_name(name)?;
        self.refuse_minted_secret(account)?;
        let parent = &account.parent;
        let profile = Profile {
            account_id: parent.account_id().to_owned(),
            access_key_id: parent.access_key_id().to_owned(),
            endpoint: account.saved_endpoint.clone(),
            secret: home,
            api_token_command: account.api_token_command.clone(),
        };
        let secret_command = if let SecretHome::Command(line) = &profile.secret { Some(line) } else { None };
        let mut commands = secret_command.into_iter().chain(&profile.api_token_command);
        if commands.any(|line| account.secrets().are_in(line)) {
            let message = "the command holds the secret itself, which would put it in the config";
            return Err(Error::new(message, "name a command that fetches it"));
        }
        // A broken config is found before the secret is stored. The keychain may prompt, so no lock is held.
        self.config()?;
        match profile.secret {
            SecretHome::Keychain => keychain::set(&profile.keychain_user(name), &pack(account))?,
            SecretHome::File => {
                files::write(&self.secret_file(name)?, pack(account).expose().as_bytes(), Access::Private)?;
            }
            SecretHome::Command(_) => {}
        }
        let replaced = self.edit_config(|config, editor| {
            editor.set_profile(name, Some(&profile));
            if make_default || config.profiles.is_empty() {
                editor.set_default_profile(Some(name));
            }
            Ok(config.profiles.get(name).cloned())
        })?;
        let was_overwritten = |old: &Profile| {
            old.secret == profile.secret
                && (old.secret == SecretHome::File || old.access_key_id == profile.access_key_id)
        };
        if let Some(old) = replaced.filter(|old| !was_overwritten(old)) {
            // The new profile works either way, and an unreachable keychain is often why it was replaced.
            let _ = self.forget_secret(name, &old);
        }
        Ok(())
    }

    /// Removes a profile. The warning says if its secret had to be left behind.
    pub fn remove_profile(&self, name: &str) -> Result<Option<Finding>> {
        self.config()?.profile(name)?;
        let removed = self.edit_config(|config, editor| {
            editor.set_profile(name, None);
            // No other profile takes over: scripts would silently mint from another account.
            if config.default_profile.as_deref() == Some(name) {
                editor.set_default_profile(None);
            }
            config.profile(name).cloned()
        })?;
        Ok(self.forget_secret(name, &removed).err().map(|error| {
            Finding::warning(format!("its secret is still stored: {}", error.first().message()))
                .fix(format!("remove the entry for {name} from the {} by hand", removed.secret.name()))
        }))
    }

    pub fn set_default_profile(&self, name: &str) -> Result<()> {
        self.edit_config(|config, editor| {
            config.profile(name).map(|_| editor.set_default_profile(Some(name)))
        })
    }

    fn forget_secret(&self, name: &str, profile: &Profile) -> Result<()> {
        let file = self.secret_file(name)?;
        match profile.secret {
            SecretHome::Keychain => keychain::remove(&profile.keychain_user(name)),
            SecretHome::File if files::exists(&file) => {
                std::fs::remove_file(&file).map_err(|error| files::write_failure(&file, &error))
            }
            _ => Ok(()),
        }
    }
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
    (words.next().unwrap_or_default(), words.next())
}
