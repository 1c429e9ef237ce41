//! The work that a component can ask for, each with the place for its result.

use super::news::{News, Steering};
use super::then::Reply;
use super::workspace::{Draft, Export, Issued, Order, Work};
use crate::app::os::Cancel;
use crate::app::os::clipboard::Delivery;
use crate::app::os::known_secrets::Secrets;
use crate::app::parent::login::Answers;
use crate::app::parent::{Account, Located};
use crate::app::r2::OpaqueToken;
use crate::app::r2::listing::{End, Failure, Page, Pages, Subject};
use crate::app::r2::survey::Matches;
use crate::app::store::config::{Config, Profile, Safeguards, SecretHome};
use crate::app::store::history::Entry;
use crate::app::store::library::{Loaded, Place};
use crate::app::store::library_change::{LibraryChange, LibraryChanged};
use crate::app::store::trash::InTrash;
use crate::app::workflow::attended::RunOrder;
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::diagnose::Diagnosis;
use crate::app::workflow::editor::Edited;
use crate::app::workflow::ledger::search::{Found, Search};
use crate::app::workflow::revoke::{Inquiry, Leak, LeakedParent, Remediation, Rotated, Step, Who};
use crate::app::workflow::verify::all;
use crate::app::workflow::verify::quick::Report;
use crate::app::workflow::write::{Consent, Outcome, Plan, UserFile};
use crate::credential::Credential;
use crate::policy::{Jurisdiction, PathKind};
use crate::secret::Secret;
use crate::{Finding, Result};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use zeroize::Zeroizing;

pub(crate) type Planned = (Leak, Result<Option<Remediation>>);

pub(crate) enum Task {
    ReadCatalogue(Reply<Arc<Catalogue>>),
    ReadTrash(Reply<Result<Vec<InTrash>>>),
    ReadTrashed(PathBuf, Reply<TrashedText>),
    SearchLedger(Box<Search>, Reply<Result<Found>>),
    /// With the parent in use. It gives the credentials that only Cloudflare's list has, and all that may be missing.
    ReadTeam {
        in_use: Box<Located>,
        may_prompt: bool,
        reply: Reply<Result<(Vec<Entry>, Vec<Finding>)>>,
    },
    /// By the history alone, with the parent in use.
    FindLeak(Who, Box<Located>, Reply<Result<(Inquiry, Leak)>>),
    /// Asks Cloudflare and R2. The remediation is `None` if only the operator can end what has leaked.
    PlanRemediation(Box<Inquiry>, Reply<Result<Planned>>),
    Remediation {
        remediation: Remediation,
        /// Unlike the job's own, it leaves the job to report what became of it.
        stop: Cancel,
        on_step: Reply<Step>,
        on_end: Reply<Result<Rotated>>,
    },
    Mark(Box<LeakedParent>, Reply<Result<()>>),
    /// By a parent's key ID.
    Unmark(String, Reply<Result<()>>),
    /// A credential that has left before leaves in another way.
    RecordAgain(Box<Order>, Box<Credential>, Reply<Result<Option<Finding>>>),
    /// By its name.
    ReadLastOutput(Reply<Option<String>>),
    KeepLastOutput(Export, Reply<Result<()>>),
    ReadConfig(Reply<Result<Config>>),
    CheckKeychain(Reply<Result<()>>),
    ChangeLibrary(LibraryChange, Reply<Result<LibraryChanged>>),
    Load(Place, Reply<Result<Box<Loaded>>>),
    Save(Box<Save>, Reply<Result<Outcome>>),
    /// In the operator's editor, which must not inherit these secrets.
    Edit(EditorText, Secrets, Reply<Result<Edited>>),
    /// In the trash.
    KeepText(EditorText, Reply<Result<PathBuf>>),
    /// With the secrets that helper programs must not inherit.
    Copy(CheckedOutput, Secrets, Reply<Result<Delivery>>),
    /// With a preview of the text.
    PlanWrite(UserFile, Secret, Reply<Result<Plan>>),
    Write(UserFile, CheckedOutput, Consent, Reply<Result<Outcome>>),
    List(Listing),
    /// The same, but nobody waits for it, and it does not replace a component's `List`.
    Peek(Listing),
    Survey(Box<Account>, BucketPath, Reply<Result<Matches, Failure>>),
    Mint(Box<Order>, Reply<Result<Minted>>),
    Verify {
        order: Box<Order>,
        may_write: bool,
        reply: Reply<Result<Report>>,
    },
    VerifyAll {
        order: Box<Order>,
        may_write: bool,
        /// With all that has been seen so far.
        on_progress: Reply<all::Report>,
        on_end: Reply<Result<all::Report>>,
    },
    /// It lasts until it is cancelled, so that the output can still be scrolled. It ends by itself only if nothing could start.
    Run {
        order: Box<RunOrder>,
        steering: Receiver<Steering>,
        on_news: Reply<News>,
        on_end: Reply<Result<()>>,
    },
    /// It adds the mint and the saved policy.
    Trace(Box<Diagnosis>, Reply<Box<Diagnosis>>),
    /// The newest first.
    ReadCommands(Reply<Result<Vec<String>>>),
    /// It gives `false` if the command was left out.
    KeepCommand(String, Secrets, Reply<Result<bool>>),
    /// It gives why the endpoint refuses the keys, if it does, and an error if it could not be asked.
    CheckParent(Box<Account>, Reply<Result<Option<Finding>>>),
    /// It finds the keys of a token's value.
    Identify(Box<Answers>, Reply<Result<Box<Answers>>>),
    Unlock(String, Profile, Reply<Result<Connected>>),
    SaveProfile(Box<Login>, Reply<Result<Connected>>),
    SetProfile {
        name: String,
        safeguards: Safeguards,
        is_default: bool,
        reply: Reply<Result<Option<Finding>>>,
    },
    /// It gives what could not be removed.
    RemoveProfile(String, Reply<Result<Vec<Finding>>>),
}

/// The text to edit, and the name of its policy.
pub(crate) struct EditorText {
    pub name: String,
    pub bytes: Zeroizing<Vec<u8>>,
}

pub(crate) struct Listing {
    pub account: Box<Account>,
    pub jurisdiction: Option<Jurisdiction>,
    pub subject: Subject,
    pub pages: Pages,
    pub on_page: Reply<Page>,
    pub on_end: Reply<Result<End, Failure>>,
}

/// With the mint's remarks.
pub(crate) type Minted = (Box<Issued>, Vec<Finding>);

/// With what there is to say about a profile that was replaced.
pub(crate) type Connected = (Box<Account>, Vec<Finding>);

pub(crate) enum TrashedText {
    Policy(Box<Loaded>),
    Draft(Box<Work>),
    Other,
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
    pub file: UserFile,
    pub draft: Draft,
    pub text: String,
    pub consent: Consent,
}

/// Text that has just passed the check, with what there is to say once it is delivered.
#[derive(Clone, Debug)]
pub(crate) struct CheckedOutput {
    pub text: Secret,
    pub export: Export,
    pub doubt: Option<OpaqueToken>,
    /// From what the builder's own listings have shown.
    pub warning: Option<&'static str>,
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
            Self::List(Listing { subject: Subject::Buckets, .. }) => Some("listing the account's buckets"),
            Self::List(_) => Some("listing"),
            Self::Mint(order, ..) if order.issuer.recipient.is_revocable => Some("making a parent for it"),
            Self::Mint(..) => Some("minting"),
            Self::PlanRemediation(..) | Self::ReadTeam { .. } => Some("asking Cloudflare"),
            Self::SearchLedger(search, _) if search.is_thorough => Some("searching"),
            Self::Remediation { .. } => Some("working"),
            Self::Verify { .. } | Self::VerifyAll { .. } => Some("verifying"),
            Self::CheckParent(..) | Self::Identify(..) => Some("checking the keys"),
            Self::Unlock(..) => Some("fetching the secret"),
            Self::SaveProfile(..) => Some("saving the profile"),
            _ => None,
        }
    }

    /// Whether it gets the demo's own history in demo mode. A mint chooses by its parent.
    pub fn is_about_holders(&self) -> bool {
        matches!(
            self,
            Self::SearchLedger(..)
                | Self::ReadTeam { .. }
                | Self::FindLeak(..)
                | Self::PlanRemediation(..)
                | Self::Remediation { .. }
                | Self::Mark(..)
                | Self::Unmark(..)
                | Self::ReadCatalogue(_)
                | Self::KeepCommand(..)
        )
    }

    /// Whether quitting waits for it, since it has something to finish or to undo.
    pub fn must_end_in_order(&self) -> bool {
        match self {
            Self::Verify { may_write, .. } | Self::VerifyAll { may_write, .. } => *may_write,
            Self::Mint(order, _) => order.issuer.recipient.is_revocable,
            Self::Run { .. } | Self::Remediation { .. } | Self::RemoveProfile(..) => true,
            _ => false,
        }
    }

    /// Whether it needs the network or the keychain, or reads the whole library. Other work is answered before the next key is read.
    pub fn is_slow(&self) -> bool {
        match self {
            Self::ReadCatalogue(_) => true,
            Self::CheckKeychain(_) | Self::CheckParent(..) | Self::Verify { .. } => true,
            Self::VerifyAll { .. } | Self::Run { .. } | Self::Identify(..) => true,
            Self::List(_) | Self::Peek(_) | Self::Survey(..) => true,
            Self::Mint(order, ..) => order.issuer.needs_api_token(),
            Self::PlanRemediation(..) | Self::Remediation { .. } | Self::ReadTeam { .. } => true,
            Self::SearchLedger(search, _) => search.is_thorough,
            Self::Unlock(_, profile, _) => profile.secret == SecretHome::Keychain,
            Self::SaveProfile(login, _) => login.home == SecretHome::Keychain,
            Self::RemoveProfile(..) => true,

            Self::ReadTrash(_) | Self::ReadTrashed(..) | Self::Unmark(..) | Self::FindLeak(..) => false,
            Self::Mark(..) | Self::RecordAgain(..) | Self::ReadLastOutput(_) | Self::KeepLastOutput(..) => {
                false
            }
            Self::ReadConfig(_) | Self::SetProfile { .. } | Self::ChangeLibrary(..) | Self::Load(..) => false,
            Self::Save(..) | Self::Edit(..) | Self::KeepText(..) | Self::Copy(..) | Self::Trace(..) => false,
            Self::PlanWrite(..) | Self::Write(..) | Self::ReadCommands(_) | Self::KeepCommand(..) => false,
        }
    }
}
