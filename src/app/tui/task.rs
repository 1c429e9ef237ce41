//! The work that a component can ask for, and the answers that come back.

use super::workspace::{Destination, Draft, Export, Issued, Order};
use crate::app::os::clipboard::Delivery;
use crate::app::os::known_secrets::Secrets;
use crate::app::parent::Account;
use crate::app::parent::login::Answers;
use crate::app::parent::minter::Via;
use crate::app::r2::Doubt;
use crate::app::r2::listing::{End, Item, Subject};
use crate::app::r2::survey::Matches;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::Records;
use crate::app::store::library::{Expected, Listed, Loaded, Place};
use crate::app::store::library_change::{LibraryChange, LibraryChanged};
use crate::app::workflow::verify::Report;
use crate::policy::{Jurisdiction, PathKind};
use crate::secret::Secret;
use crate::{Finding, Result};
use std::path::PathBuf;

pub(crate) enum Task {
    FindKnownBuckets,
    ReadLibrary,
    ReadRecent,
    ReadHistory,
    ReadConfig,
    CheckKeychain,
    ChangeLibrary(LibraryChange),
    Load(Place),
    Save(Box<Save>),
    /// With the secrets that helper programs must not inherit.
    Copy(CheckedOutput, Secrets),
    Write(SecretFile),
    List(Box<Account>, Option<Jurisdiction>, Subject),
    Survey(Box<Account>, BucketPath),
    Mint(Box<Order>, Export, Destination),
    Verify {
        order: Box<Order>,
        may_write: bool,
    },
    CheckParent(Box<Account>),
    Unlock(String, Profile),
    SaveProfile(Box<Login>),
}

/// All but a page end their job.
pub(crate) enum Answer {
    /// Each with where it was seen.
    KnownBuckets(Vec<(String, &'static str)>),
    Library(Vec<Listed>),
    /// The newest first.
    Recent(Vec<Recent>),
    History(Result<Records>),
    Config(Result<Config>),
    Keychain(Result<()>),
    LibraryChanged(Result<LibraryChanged>),
    Loaded(Result<Box<Loaded>>),
    /// The new digest, or `None` if the path held something unexpected.
    Saved(Box<Save>, Result<Option<String>>),
    Copied(CheckedOutput, Result<Delivery>),
    /// `false` if the file exists and was not to be replaced.
    Written(SecretFile, Result<bool>),
    Page(Vec<Item>),
    Listed(Result<End>),
    Surveyed(Result<Matches>),
    /// With what the history could not keep.
    Minted(Export, Destination, Result<(Box<Issued>, Option<Finding>)>),
    Verified(Result<Report>),
    /// Why the endpoint refuses the keys, if it does. An error if it could not be asked.
    ParentChecked(Result<Option<Finding>>),
    /// With what there is to say about a profile that was replaced.
    Connected(Result<(Box<Account>, Vec<Finding>)>),
}

/// A saved policy, and when it was last saved or minted.
pub(crate) struct Recent {
    pub listed: Listed,
    pub last_used: i64,
    pub was_minted: bool,
}

/// A filled path in a bucket.
#[derive(Clone, Debug)]
pub(crate) struct BucketPath {
    pub jurisdiction: Option<Jurisdiction>,
    pub bucket: String,
    pub kind: PathKind,
    pub path: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Save {
    pub path: PathBuf,
    pub draft: Draft,
    pub text: String,
    pub expected: Expected,
}

#[derive(Clone, Debug)]
pub(crate) struct SecretFile {
    pub path: PathBuf,
    pub output: CheckedOutput,
    pub may_replace: bool,
}

/// Text that has just passed the check, with what there is to say once it is delivered.
#[derive(Clone, Debug)]
pub(crate) struct CheckedOutput {
    pub text: Secret,
    pub export: Export,
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Debug)]
pub(crate) struct Login {
    pub name: String,
    pub answers: Answers,
    pub home: SecretHome,
}

impl Task {
    /// What the screen says while it waits. Work without a label goes on unseen.
    pub fn label(&self) -> Option<&'static str> {
        match self {
            Self::List(_, _, Subject::Buckets) => Some("listing the account's buckets"),
            Self::List(..) => Some("listing"),
            Self::Mint(..) => Some("minting"),
            Self::Verify { .. } => Some("verifying"),
            Self::CheckParent(_) => Some("checking the keys"),
            Self::Unlock(..) => Some("fetching the secret"),
            Self::SaveProfile(_) => Some("saving the profile"),
            _ => None,
        }
    }

    /// Whether it needs the network or the keychain. Other work is answered before the next key is read.
    pub fn is_slow(&self) -> bool {
        match self {
            Self::CheckKeychain | Self::CheckParent(_) | Self::Verify { .. } => true,
            Self::List(account, ..) | Self::Survey(account, _) => !account.is_demo(),
            Self::Mint(order, ..) => order.via == Via::Api,
            Self::Unlock(_, profile) => profile.secret == SecretHome::Keychain,
            Self::SaveProfile(login) => login.home == SecretHome::Keychain,
            _ => false,
        }
    }
}
