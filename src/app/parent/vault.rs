//! Where a profile's secret is kept: a private file or the keychain.

use super::keychain;
use crate::app::os::files::{self, Staged, shown};
use crate::app::store::Store;
use crate::app::store::config::{Profile, SecretHome};
use crate::error::Remedy;
use crate::secret::Secret;
use crate::{Error, ErrorKind, Finding, Result};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The place of one profile's secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Slot {
    /// By the profile's name.
    File(String),
    /// By the entry's user.
    Keychain(String),
}

impl Slot {
    /// `None` if a command fetches the secret.
    pub fn of(name: &str, profile: &Profile) -> Option<Self> {
        match profile.secret {
            SecretHome::File => Some(Self::File(name.to_owned())),
            // With the key ID, so that config folders with a profile of one name do not collide.
            SecretHome::Keychain => Some(Self::Keychain(format!("{name}:{}", profile.access_key_id))),
            SecretHome::Command(_) => None,
        }
    }

    pub fn read(&self, store: &Store) -> Result<Secret> {
        match self {
            Self::File(name) => read_private(&store.secret_file(name)?),
            Self::Keychain(user) => keychain::get(user)?.ok_or_else(|| {
                let missing = Finding::error("the keychain has no secret for this profile");
                save_again(missing.into()).of_kind(ErrorKind::Outside)
            }),
        }
    }

    /// Keeps the next secret beside the current one.
    pub fn stage(&self, store: &Store, secret: &Secret) -> Result<()> {
        match self {
            Self::File(name) => Staged::beside(&store.secret_file(name)?).write(secret.expose().as_bytes()),
            Self::Keychain(user) => keychain::set(&staged_user(user), secret),
        }
    }

    /// Makes the staged secret the current one, unless that has been done.
    pub fn promote(&self, store: &Store) -> Result<()> {
        match self {
            Self::File(name) => Staged::beside(&store.secret_file(name)?).promote(),
            Self::Keychain(user) => match keychain::get(&staged_user(user))? {
                Some(secret) => keychain::set(user, &secret).and_then(|()| self.unstage(store)),
                None => Ok(()),
            },
        }
    }

    pub fn unstage(&self, store: &Store) -> Result<()> {
        match self {
            Self::File(name) => Staged::beside(&store.secret_file(name)?).discard(),
            Self::Keychain(user) => keychain::remove(&staged_user(user)),
        }
    }

    pub fn remove(&self, store: &Store) -> Result<()> {
        match self {
            Self::File(name) => files::remove(&store.secret_file(name)?),
            Self::Keychain(user) => keychain::remove(user),
        }
    }

    pub fn how_to_remove(&self) -> String {
        match self {
            Self::File(name) => format!("remove secrets/{name} from the config folder by hand"),
            Self::Keychain(user) => format!("remove the entry {user} from the keychain by hand"),
        }
    }
}

impl Store {
    /// Where the secret goes if the operator consents to a file.
    pub fn secret_file(&self, name: &str) -> Result<PathBuf> {
        crate::app::store::config::check_profile_name(name)?;
        Ok(self.path("secrets")?.join(name))
    }
}

fn staged_user(user: &str) -> String {
    format!("{user}+new")
}

fn save_again(error: Error) -> Error {
    error.with_fix_by("", Remedy::new(Remedy::SAVE_PROFILE))
}

fn read_private(path: &Path) -> Result<Secret> {
    let in_file = |error: Error| error.in_file(&shown(path));
    let file = files::open(path).map_err(save_again)?;
    files::refuse_if_others_may_read(&file, path, files::Access::Private, "roll the token")?;

    let text = files::read_bytes(file).and_then(|bytes| crate::app::formats::decode(&bytes));
    Ok(text.map_err(|error| in_file(save_again(error)))?.as_str().into())
}
