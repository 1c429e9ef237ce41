//! Takes credentials back. R2 can revoke only a parent, so this finds the parent, and all that would end with it.

mod by_hand;
mod deletion;
mod remediation;
mod rotation;

pub(crate) use by_hand::steps_by_hand;
pub(crate) use deletion::Deletion;
pub(crate) use remediation::Remediation;
pub(crate) use rotation::{Rotated, Rotation, Step, unfinished_rotations};

use super::ledger::{Ledger, mark_revoked};
use crate::app::os;
use crate::app::parent::token_manager::checked_id;
use crate::app::store::Store;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::Entry;
use crate::app::store::register::{MadeToken, Register, Role};
use crate::credential::Token;
use crate::text::quoted;
use crate::text::words::join_some;
use crate::{Error, Finding, Result};

#[derive(Clone)]
pub(crate) enum Who {
    /// A holder, exactly as it was written, or a fingerprint.
    Text(String),
    Token(Box<Token>),
    Entry(Box<Entry>),
    /// All that its parent has signed, even if that is nothing.
    Profile(String),
}

pub(crate) struct Leak {
    /// Those that have expired or been revoked.
    pub over: Vec<Entry>,
    /// One for each parent of the others.
    pub parents: Vec<LeakedParent>,
    pub remarks: Vec<Finding>,
}

#[derive(Clone, Debug)]
pub(crate) struct LeakedParent {
    pub key_id: String,
    /// Every live credential of it, those that were asked about first.
    pub ending: Vec<Entry>,
    pub home: Home,
}

/// Where a parent is kept, which decides how it can be ended.
#[derive(Clone, Debug)]
pub(crate) enum Home {
    /// r2mint made it for one credential. The profile that did so is likely to have an API token for it.
    Register(Box<MadeToken>, Option<(String, Profile)>),
    /// The same, but its record is gone.
    Forgotten,
    Profile(String, Profile),
    /// A profile whose secret a command fetches.
    Command(String),
    /// Variables, a key file or another machine.
    Elsewhere,
}

impl Leak {
    pub fn find(store: &Store, who: &Who) -> Result<Self> {
        Self::in_ledger(&Ledger::read(store)?, &store.config()?, who, os::now())
    }

    pub fn in_ledger(ledger: &Ledger, config: &Config, who: &Who, now: i64) -> Result<Self> {
        let register = ledger.register.as_ref().map_err(Error::clone)?;
        let mut remarks = ledger.remarks.clone();

        let mut named = match who {
            Who::Text(text) => named_by(text, ledger, now, &mut remarks)?,
            Who::Token(token) => entries_of(token, ledger, register)?,
            Who::Entry(entry) => vec![Entry::clone(entry)],
            Who::Profile(name) => {
                let parents = vec![LeakedParent::of_profile(ledger, config, name, now)?];
                return Ok(Self { over: Vec::new(), parents, remarks });
            }
        };
        mark_revoked(&mut named, register);
        let (live, over): (Vec<Entry>, _) = named.into_iter().partition(|entry| entry.is_live(now));

        let mut parents: Vec<LeakedParent> = Vec::new();
        for entry in &live {
            if !parents.iter().any(|parent| parent.key_id == entry.parent_key_id) {
                let others = ledger.live(now).filter(|other| other.parent_key_id == entry.parent_key_id);
                let own = live.iter().filter(|own| own.parent_key_id == entry.parent_key_id);

                parents.push(LeakedParent {
                    key_id: entry.parent_key_id.clone(),
                    ending: own.chain(others.filter(|other| !live.contains(other))).cloned().collect(),
                    home: Home::of(entry, register, config),
                });
            }
        }
        Ok(Self { over, parents, remarks })
    }
}

fn named_by(text: &str, ledger: &Ledger, now: i64, remarks: &mut Vec<Finding>) -> Result<Vec<Entry>> {
    let those = |is_it: &dyn Fn(&Entry) -> bool| {
        ledger.entries.iter().filter(|entry| is_it(entry)).cloned().collect::<Vec<_>>()
    };
    let by_holder = those(&|entry| entry.holder.as_deref() == Some(text));
    let by_fingerprint = those(&|entry| entry.fingerprint.eq_ignore_ascii_case(text) && !entry.folded);

    if !by_holder.is_empty() && !by_fingerprint.is_empty() {
        let message = format!("{} is both a holder and a fingerprint", quoted(text));
        return Err(Error::new(
            message,
            "give the token itself, or the fingerprints of the holder's credentials",
        ));
    }
    if !by_fingerprint.is_empty() {
        return Ok(by_fingerprint);
    }

    // They are never taken for it, but the operator may have meant them too.
    let is_alike = |holder: &&str| *holder != text && holder.to_lowercase().contains(&text.to_lowercase());
    let mut alike: Vec<String> =
        ledger.live(now).filter_map(|entry| entry.holder.as_deref()).filter(is_alike).map(quoted).collect();
    alike.sort_unstable();
    alike.dedup();
    if !alike.is_empty() {
        let holders = join_some(&alike, 5, "and");
        remarks.push(Finding::note(format!("only the exact holder counts, so this leaves out {holders}")));
    }
    if ledger.live(now).any(|entry| entry.folded) {
        remarks.push(Finding::warning(
            "the history was full, and no longer knows the holders of some live credentials",
        ));
    }
    Ok(by_holder)
}

/// A token from a signer or another machine has no entry, but its claims still name its parent.
fn entries_of(token: &Token, ledger: &Ledger, register: &Register) -> Result<Vec<Entry>> {
    let traces = ledger.trace(token);
    if !traces.is_empty() {
        return Ok(traces.into_iter().map(|trace| trace.entry).collect());
    }

    let unclear =
        || Error::new("the token names no parent, or no expiry", "r2mint inspect says what is wrong with it");
    let (key_id, expires) = token.text("iss").zip(token.time("exp")).ok_or_else(unclear)?;
    let key_id = checked_id(key_id).map_err(|_| unclear())?;

    // Anyone can write such claims, and that must not end someone else's credential.
    if let Some(Role::Credential(real)) = register.with_id(key_id.as_str()).map(|made| &made.role) {
        return Err(Error::new(
            "the token names the parent of a revocable credential, but is not that credential",
            format!("it is cut short or forged; the real one has the fingerprint {}", real.fingerprint),
        ));
    }

    let mut entry = Entry::default();
    (entry.time, entry.expires, entry.count) = (token.time("iat").unwrap_or(expires), expires, 1);
    (entry.parent_key_id, entry.fingerprint) = (key_id.as_str().to_owned(), token.fingerprint());
    entry.name = "(not in the history)".into();
    // Without it, the list only lacks what the token reaches.
    entry.policy = token.to_policy().map(|policy| policy.to_toml()).unwrap_or_default();
    Ok(vec![entry])
}

impl Home {
    fn of(entry: &Entry, register: &Register, config: &Config) -> Self {
        let mut profiles = config.profiles_with(&entry.parent_key_id);

        // After a rotation that was cut short, the profile has the successor already.
        let succeeds_it =
            |made: &&MadeToken| matches!(&made.role, Role::Successor(old) if *old == entry.parent_key_id);
        let successors = register.made.iter().filter(succeeds_it).filter_map(|made| made.id.as_ref());
        profiles.extend(successors.flat_map(|id| config.profiles_with(id)));

        if let Some(home) = Self::among(profiles, entry.profile.as_deref()) {
            return home;
        }

        match register.with_id(&entry.parent_key_id) {
            Some(made) if entry.revocable => {
                let minter = entry.profile.as_ref().and_then(|name| config.profiles.get_key_value(name));
                Self::Register(
                    made.clone().into(),
                    minter.map(|(name, profile)| (name.clone(), profile.clone())),
                )
            }
            None if entry.revocable => Self::Forgotten,
            Some(_) | None => Self::Elsewhere,
        }
    }

    /// Of profiles that share a parent. One with a command keeps r2mint from rotating any of them.
    fn among(profiles: impl IntoIterator<Item = (String, Profile)>, preferred: Option<&str>) -> Option<Self> {
        let has_command = |profile: &Profile| matches!(profile.secret, SecretHome::Command(_));
        let (name, profile) = profiles
            .into_iter()
            .min_by_key(|(name, profile)| (!has_command(profile), Some(name.as_str()) != preferred))?;

        Some(if has_command(&profile) { Self::Command(name) } else { Self::Profile(name, profile) })
    }

    pub fn has_one_credential(&self) -> bool {
        matches!(self, Self::Register(..) | Self::Forgotten)
    }
}

impl LeakedParent {
    pub fn of_profile(ledger: &Ledger, config: &Config, name: &str, now: i64) -> Result<Self> {
        let key_id = checked_id(config.profile(name)?.access_key_id.trim())?.as_str().to_owned();
        let ending = ledger.live(now).filter(|entry| entry.parent_key_id == key_id).cloned().collect();

        let home = Home::among(config.profiles_with(&key_id), Some(name)).unwrap_or(Home::Elsewhere);
        Ok(Self { key_id, ending, home })
    }
}

/// Takes the operator's word that a parent has been revoked in the dashboard, or takes that back.
pub(crate) fn mark(store: &Store, key_id: &str, is_revoked: bool) -> Result<()> {
    store.change_register(|register| match is_revoked {
        true => register.revoke(key_id, os::now(), true),
        false => register.revoked.retain(|earlier| earlier.parent_key_id != key_id || !earlier.is_marked),
    })
}
