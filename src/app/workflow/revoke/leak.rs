//! What was asked about, what of it still works, and what would end with that.

use crate::app::parent::token_manager::checked_id;
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::{Entry, History};
use crate::credential::{Parent, Token};
use crate::{Finding, Result};

#[derive(Clone)]
pub(crate) enum Who {
    /// A holder, a fingerprint, or a parent's access key ID.
    Text(String),
    /// Each token in a text, or why it could not be read.
    Tokens(Vec<Result<Token>>),
    Entry(Box<Entry>),
    /// All that its parent has signed, even if that is nothing.
    Profile(String),
}

#[derive(Clone, Default)]
pub(crate) struct Leak {
    /// The time by R2's clock, if R2 has answered.
    pub now: i64,
    /// The entries that have expired or been revoked.
    pub over: Vec<Entry>,
    /// The jobs that run behind a gateway on this machine.
    pub jobs: Vec<Entry>,
    /// The parents of the entries that are still live.
    pub parents: Vec<LeakedParent>,
    pub remarks: Vec<Finding>,
    /// Each is a reason why more may be live than was found.
    pub doubts: Vec<Finding>,
}

#[derive(Clone)]
pub(crate) struct LeakedParent {
    pub key_id: String,
    /// Every live credential of it.
    pub ending: Vec<Entry>,
    /// How many of those, from the first on, were asked about.
    pub asked: usize,
    pub home: Home,
    /// What R2 can be asked about it with.
    pub probe: Result<Parent>,
}

/// Where a parent is kept, which decides how it can be ended.
#[derive(Clone)]
pub(crate) enum Home {
    /// r2mint can delete it, and nothing has to take its place.
    Own(Box<OwnToken>),
    /// r2mint made it for one credential, but finds no token with its mark.
    Unlisted,
    Profile(String),
    /// A profile whose secret a command fetches.
    Command(String),
    /// Variables, a key file or another machine.
    Elsewhere,
}

#[derive(Clone)]
pub(crate) struct OwnToken {
    /// With r2mint's mark. `None` for the old parent of a rotation whose profile has gone.
    pub name: Option<String>,
    pub(super) account_id: String,
    pub(super) is_users: bool,
    pub(super) tokens: Result<Tokens>,
}

impl Home {
    /// Of profiles that share a parent. One with a command needs a hand-over for any of them to be rotated.
    pub(super) fn among(
        profiles: impl IntoIterator<Item = (String, Profile)>,
        preferred: Option<&str>,
    ) -> Option<Self> {
        let has_command = |profile: &Profile| matches!(profile.secret, SecretHome::Command(_));
        let (name, profile) = profiles
            .into_iter()
            .min_by_key(|(name, profile)| (!has_command(profile), Some(name.as_str()) != preferred))?;

        Some(if has_command(&profile) { Self::Command(name) } else { Self::Profile(name) })
    }

    pub fn has_one_credential(&self) -> bool {
        matches!(self, Self::Own(own) if own.name.is_some()) || matches!(self, Self::Unlisted)
    }
}

impl LeakedParent {
    pub fn of_profile(history: &History, config: &Config, name: &str, now: i64) -> Result<Self> {
        let profile = config.profile(name)?;
        let key_id = checked_id(profile.access_key_id.trim())?.as_str().to_owned();

        let home = Home::among(config.profiles_with(&key_id), Some(name)).unwrap_or(Home::Elsewhere);
        Ok(Self {
            ending: history.live_of_parent(&key_id, now)?,
            asked: 0,
            key_id,
            home,
            probe: profile.outline(name),
        })
    }

    /// Takes the operator's word that it has been deleted or rolled, since the oldest of these was signed.
    pub fn mark(&self, history: &History, now: i64) -> Result<()> {
        let named = if self.asked > 0 { &self.ending[..self.asked] } else { &self.ending };
        named.iter().rev().min_by_key(|entry| entry.time).map_or(Ok(()), |oldest| history.mark(oldest, now))
    }
}
