//! What the state hears, and what it may ask for.

use super::state::{Goal, Work};
use crate::clipboard::Delivery;
use crate::minter::{Minted, Via};
use crate::policy::{Grant, Jurisdiction};
use crate::r2::listing::{End, Item, Subject};
use crate::r2::verify::Report;
use crate::secret::{Secret, Secrets};
use crate::store::Account;
use crate::store::config::{Config, Profile, SecretHome};
use crate::store::history::Records;
use crate::store::library::{Expected, Listed};
use crate::store::login::Answers;
use crate::{Finding, Result};
use crossterm::event::Event;
use std::path::PathBuf;

/// Numbers slow work, so that an answer to work that was given up is dropped.
pub(super) type JobId = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The operator has saved, or chosen not to.
    Settled,
    /// Ctrl-C, which asks nothing, so unsaved work is kept.
    Interrupted,
    Signal(u8),
}

impl Exit {
    pub const HANG_UP: Self = Self::Signal(1);
}

pub(super) enum Message {
    /// Sent after the first frame.
    Started {
        abandoned: Option<Work>,
        config: Result<Config>,
    },
    Input(Event),
    Ended(Exit),
    #[cfg_attr(not(unix), allow(dead_code))]
    AskedToSuspend,
    KnownBuckets(Vec<(String, &'static str)>),
    Library(Vec<Listed>),
    History(Result<Records>),
    Profiles(Result<Config>),
    KeychainChecked(Result<()>),
    /// The new digest, or `None` if the path held something unexpected.
    Saved(Save, Result<Option<String>>),
    Copied(Result<Delivery>),
    /// `false` if the file exists and was not to be replaced.
    Written(SecretFile, Result<bool>),
    Answer(JobId, Answer),
}

/// What a job sends back. All but a page end it.
pub(super) enum Answer {
    Page(Vec<Item>),
    Listed(Result<End>),
    Minted(Box<Order>, Goal, Result<Minted>),
    Verified(Result<Report>),
    Connected(Result<Box<Account>>),
    /// Connected, with what there is to say about the profile that was replaced.
    ProfileSaved(Box<Account>, Vec<Finding>),
}

pub(super) enum Effect {
    FindKnownBuckets,
    ReadLibrary,
    ReadHistory,
    ReadProfiles,
    CheckKeychain,
    Save(Save),
    /// The text, and the secrets that helper programs must not inherit.
    Copy(Secret, Secrets),
    Write(SecretFile),
    /// The abandoned draft was restored or turned down.
    ForgetAbandoned,
    /// Ctrl-Z stops the whole job, as the terminal would. A signal sent to us stops only us.
    Suspend {
        whole_job: bool,
    },
    Repaint,
    Start(JobId, Task),
    CancelJob,
}

pub(super) enum Task {
    List(Box<Account>, Option<Jurisdiction>, Subject),
    Mint(Box<Order>, Goal),
    Verify { order: Box<Order>, may_write: bool },
    Unlock(String, Profile),
    SaveProfile(Box<Login>),
}

/// All that a mint depends on.
#[derive(Clone, Debug)]
pub(super) struct Order {
    pub account: Account,
    pub via: Via,
    pub grant: Grant,
    pub policy_name: String,
}

#[derive(Clone, Debug)]
pub(super) struct Login {
    pub name: String,
    pub answers: Answers,
    pub home: SecretHome,
}

#[derive(Clone, Debug)]
pub(super) struct Save {
    pub path: PathBuf,
    pub text: String,
    pub expected: Expected,
}

#[derive(Clone, Debug)]
pub(super) struct SecretFile {
    pub path: PathBuf,
    pub text: Secret,
    pub may_replace: bool,
}
