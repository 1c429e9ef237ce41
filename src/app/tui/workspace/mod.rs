//! The policy being edited, its file, the parent, and what was minted. Components get it by `&`, so only `update` changes them.

mod assessment;
mod clock;
mod connection;
pub(crate) mod contents;
mod document;
mod draft;
mod edit;
mod export;
mod library_log;
mod minted;
mod on_disk;
mod outline;
mod steps;
mod tabs;
mod text;
mod unsaved;
mod update;
mod work;

pub(crate) use assessment::{Assessment, Need};
pub(crate) use clock::Clock;
pub(crate) use connection::Connection;
pub(crate) use document::Document;
pub(crate) use draft::{Draft, Reach};
pub(crate) use edit::Edit;
pub(crate) use export::{Export, ExportTo, FileChoice};
pub(crate) use minted::{Issued, Order, Stale, Usable};
pub(crate) use outline::{MOST_GAINS_NAMED, gains_in_brief};
pub(crate) use text::Unparsed;
pub(crate) use unsaved::{FoundWork, Unsaved};
pub(crate) use update::Update;
pub(crate) use work::Work;

use crate::app::formats::policy_text::Original;
use crate::app::mint::minter::{Issuer, Via};
use crate::app::os::known_secrets::{self, Secrets};
use crate::app::parent::Account;
use crate::app::signer::Language;
use crate::app::store::history::{Destination, Recipient};
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::learn::Learner;
use crate::app::workflow::learn::proposals::Basis;
use crate::app::workflow::write::{Content, UserFile};
use crate::policy::{AccountId, Change, PolicyList};
use crate::{Error, Result};
use contents::{Listings, Source};
use library_log::LibraryLog;
use minted::Moment;
use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;
use steps::Steps;

pub(crate) struct Workspace {
    /// Without what a dialog has yet to confirm.
    pub draft: Draft,
    steps: Steps,
    pub document: Document,
    changed_file: Option<Result<Document>>,
    unparsed: Option<Unparsed>,
    /// What the open dialog would do if it were confirmed now.
    pending: Option<Edit>,
    /// Of the draft with the pending edit: what the screen shows.
    pub shown: Assessment,
    /// `None` unless the document holds a whole policy.
    saved: Option<PolicyList>,
    /// What the screen grants beyond the saved policy.
    pub gained_over_saved: Vec<Change>,
    /// These two are worked out when they are first needed.
    original: OnceCell<Option<Original>>,
    text_to_save: OnceCell<Option<String>>,
    pub connection: Connection,
    pub via: Via,
    /// The output of the policy's own credential that was chosen last.
    pub export: Export,
    /// Unlike `export`, it may be a link.
    pub last_choice: Export,
    /// The language of the signer that was chosen last.
    pub language: Language,
    /// Of what the copy dialog hands over, until the policy changes.
    pub recipient: Recipient,
    held: Option<Issued>,
    /// The ways in which the history knows that to have left.
    held_destinations: Vec<Destination>,
    is_revealed: bool,
    printed_on_exit: Option<(Issued, Export)>,
    /// What the commands that ran under this policy have used of its bucket.
    pub learner: Learner,
    listings: Listings,
    /// The operator has chosen to mint with a parent that R2 has refused.
    is_refusal_overruled: bool,
    /// The source of the bucket that is shown.
    source: Source,
    /// How often a parent has been revoked, rotated or marked here.
    pub parents_changed: usize,
    catalogue: Option<Arc<Catalogue>>,
    pub library_log: LibraryLog,
    /// What earlier builders left unsaved: the newest first, and what cannot be opened last.
    pub abandoned: Vec<Unsaved>,
    pub save_folder: PathBuf,
    profile_accounts: Vec<String>,
    pub clock: Clock,
}

impl Workspace {
    pub fn new(
        draft: Draft,
        document: Document,
        connection: Connection,
        via: Via,
        save_folder: PathBuf,
        profile_accounts: Vec<String>,
        clock: Clock,
    ) -> Self {
        let mut workspace = Self {
            shown: Assessment::of(Draft::default(), &connection),
            source: Source::of(&connection, &draft),
            draft,
            steps: Steps::default(),
            document: Document::default(),
            changed_file: None,
            unparsed: None,
            pending: None,
            saved: None,
            gained_over_saved: Vec::new(),
            original: OnceCell::new(),
            text_to_save: OnceCell::new(),
            connection,
            via,
            export: Export::default(),
            last_choice: Export::default(),
            language: Language::default(),
            recipient: Recipient::default(),
            held: None,
            held_destinations: Vec::new(),
            is_revealed: false,
            printed_on_exit: None,
            learner: Learner::default(),
            listings: Listings::default(),
            is_refusal_overruled: false,
            parents_changed: 0,
            catalogue: None,
            library_log: LibraryLog::default(),
            abandoned: Vec::new(),
            save_folder,
            profile_accounts,
            clock,
        };
        workspace.set_document(document);
        workspace
    }

    pub fn pending_edit(&self) -> Option<&Edit> {
        self.pending.as_ref()
    }

    /// What the document held when it was opened or saved, if that is a whole policy.
    pub fn saved_policies(&self) -> Option<&PolicyList> {
        self.saved.as_ref()
    }

    /// What a change that serves a request starts from, and the unfinished tabs that it must keep. `None` with a path that is not valid.
    pub fn basis(&self) -> Option<(Basis, Vec<Draft>)> {
        let pattern = self.shown.outline.as_ref().filter(|_| !self.shown.is_veiled())?.policy.clone();
        let (finished, mut unfinished): (Vec<_>, Vec<_>) =
            self.draft.tabs().into_iter().partition(|tab| tab.to_policy().is_ok());

        // One with no path has only the scope that every new policy shows.
        unfinished.retain(|tab| tab.reach != Reach::default());
        let policies = finished.iter().flat_map(Draft::to_policy).collect();
        Some((Basis { policies, pattern, values: self.draft.values.clone() }, unfinished))
    }

    /// As it was last read.
    pub fn catalogue(&self) -> Option<&Arc<Catalogue>> {
        self.catalogue.as_ref()
    }

    /// The parent's, if the policy names none and could be minted in another profile's account by a slip.
    pub fn account_to_save(&self) -> Option<AccountId> {
        let own = self.connection.outline().account_id();
        let has_several = self.profile_accounts.iter().any(|account| account != own);

        own.parse().ok().filter(|_| has_several && self.draft.account.is_none() && !self.connection.is_demo())
    }

    pub fn can_undo(&self) -> bool {
        self.steps.can_undo()
    }

    pub fn is_modified(&self) -> bool {
        !self.draft.is_saved_as(&self.document.saved)
    }

    /// Whether the screen, with any pending edit, shows what was saved in a file.
    pub fn shows_saved_file(&self) -> bool {
        self.document.is_on_disk() && self.shown.draft.is_saved_as(&self.document.saved)
    }

    /// Whether the draft or its file holds what is, or may be, the parent's secret.
    pub fn may_hold_secret(&self) -> bool {
        self.document.texts_with(&self.draft).any(|text| self.connection.veil().hides(text))
    }

    /// Only what has been confirmed: half of a path is wider than the whole.
    pub fn unsaved_work(&self) -> Result<Option<Work>> {
        if !self.is_modified() {
            return Ok(None);
        }
        if self.may_hold_secret() {
            return Err(Error::new("they may hold the parent's secret", "make them again without it"));
        }
        Ok(Some(Work::of(&self.draft, &self.document, self.connection.is_demo())))
    }

    /// With what a write must not cost. A policy alone may take the place of the one that is open.
    pub fn user_file(&self, path: PathBuf, content: Content) -> UserFile {
        let own =
            self.document.path.clone().filter(|_| self.document.is_on_disk() && content != Content::Policy);
        let json = self.document.json_file.clone().map(|(path, _)| path);
        UserFile { path, content, is_forced: false, policy_in_use: json.or(own), secrets: self.secrets() }
    }

    /// What no file and no other program may get.
    pub fn secrets(&self) -> Secrets {
        self.connection.account().map_or_else(known_secrets::in_environment, Account::secrets)
    }

    pub fn issuer(&self) -> Option<Issuer> {
        Some(Issuer {
            account: self.connection.account()?.clone(),
            via: self.via,
            policy_name: self.document.name.clone(),
            is_policy_modified: self.is_modified(),
            recipient: Recipient::default(),
            destination: None,
        })
    }

    /// What to mint: the very grant that the preview shows.
    pub fn order(&self) -> Option<Box<Order>> {
        Some(Box::new(Order { issuer: self.issuer()?, grant: self.shown.grant()?.clone(), link: None }))
    }

    /// The one way to a credential.
    pub fn check<'a>(&'a self, issued: &'a Issued) -> Result<Usable<'a>, Stale> {
        if self.changed_file.is_some() {
            return Err(Stale::OtherFile);
        }

        let (account, grant) = (self.connection.account(), self.shown.grant());
        issued.check(&Moment { account, via: self.via, grant, now: self.clock.now })
    }

    /// The last credential, if one was minted.
    pub fn held(&self) -> Option<Result<Usable<'_>, Stale>> {
        self.held.as_ref().map(|held| self.check(held))
    }

    /// The same, if it is alive and is what would be minted now.
    pub fn current_credential(&self) -> Option<Usable<'_>> {
        self.held()?.ok()
    }

    /// The same, if it is also for the same holder, as revocable as is asked, and has half of its life left.
    pub fn credential_to_share(&self) -> Option<Usable<'_>> {
        let is_fresh = |usable: &Usable<'_>| {
            2 * usable.expires_at().abs_diff(self.clock.now) >= self.draft.ttl.seconds()
        };
        self.current_credential()
            .filter(|usable| usable.order().issuer.recipient == self.recipient)
            .filter(is_fresh)
    }

    pub fn has_held_left_by(&self, destination: &Destination) -> bool {
        self.held_destinations.contains(destination)
    }

    pub fn revealed_credential(&self) -> Option<Usable<'_>> {
        self.current_credential().filter(|_| self.is_revealed)
    }

    /// What quitting now would print, if printing was asked for.
    pub fn printed_on_exit(&self) -> Option<Result<(Usable<'_>, Export), Stale>> {
        let (issued, export) = self.printed_on_exit.as_ref()?;
        Some(self.check(issued).map(|usable| (usable, *export)))
    }
}
