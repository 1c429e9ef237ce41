//! The policy being edited, its file, the parent, and what was minted. Only [`Workspace::update`] changes them.

mod assessment;
mod clock;
mod document;
mod draft;
mod edit;
mod export;
mod link;
mod minted;
mod steps;
mod work;

pub(crate) use assessment::Assessment;
pub(crate) use clock::Clock;
pub(crate) use document::Document;
pub(crate) use draft::Draft;
pub(crate) use edit::Edit;
pub(crate) use export::{Destination, Export};
pub(crate) use link::Link;
pub(crate) use minted::{Held, Order};
pub(crate) use work::Work;

use super::commands::Command;
use super::status::{Mood, Status};
use crate::minter::Via;
use crate::policy::Grant;
use crate::secret::Secret;
use crate::store::Account;
use std::path::{Path, PathBuf};
use steps::Steps;

pub(crate) enum Update {
    Edit(Edit),
    Undo,
    Redo,
    Open(Box<(Draft, Document)>),
    Saved(Box<Document>),
    Connect(Box<Account>),
    Route(Via),
    Export(Export),
    Hold(Box<Held>),
    Reveal(bool),
    PrintOnExit(Box<Grant>, Secret),
}

pub(crate) struct Workspace {
    draft: Draft,
    steps: Steps,
    document: Document,
    /// What the open dialog would do if it were confirmed now.
    pending: Option<Edit>,
    /// Of the draft with the pending edit: what the screen shows.
    shown: Assessment,
    link: Link,
    via: Via,
    export: Export,
    held: Option<Held>,
    printed_on_exit: Option<(Grant, Secret)>,
    save_folder: PathBuf,
    clock: Clock,
}

impl Workspace {
    pub fn new(
        draft: Draft,
        document: Document,
        link: Link,
        via: Via,
        save_folder: PathBuf,
        clock: Clock,
    ) -> Self {
        Self {
            shown: Assessment::of(draft.clone()),
            draft,
            steps: Steps::default(),
            document,
            pending: None,
            link,
            via,
            export: Export::default(),
            held: None,
            printed_on_exit: None,
            save_folder,
            clock,
        }
    }

    /// Returns what there is to say about it.
    pub fn update(&mut self, update: Update) -> Option<Status> {
        match update {
            Update::Edit(edit) => return self.edit(&edit),
            Update::Undo => return Some(self.step(Steps::undo, "undo", "Undone.")),
            Update::Redo => return Some(self.step(Steps::redo, "redo", "Redone.")),
            Update::Open(opened) => {
                (self.draft, self.document) = *opened;
                self.steps = Steps::default();
                self.assess();
                return Some(Status::new(Mood::Plain, format!("Opened {}.", self.document.label())));
            }
            Update::Saved(document) => self.document = *document,
            Update::Connect(account) => self.connect(account),
            Update::Route(via) => self.via = via,
            Update::Export(export) => self.export = export,
            Update::Hold(held) => self.held = Some(*held),
            Update::Reveal(is_revealed) => {
                self.held.iter_mut().for_each(|held| held.is_revealed = is_revealed)
            }
            Update::PrintOnExit(grant, text) => self.printed_on_exit = Some((*grant, text)),
        }
        None
    }

    fn edit(&mut self, edit: &Edit) -> Option<Status> {
        let edited = edit.applied_to(&self.draft);
        if edited == self.draft {
            return None;
        }

        self.steps.record(self.draft.clone());
        self.replace_draft(edited)
    }

    fn step(&mut self, take: fn(&mut Steps, &Draft) -> Option<Draft>, verb: &str, done: &str) -> Status {
        match take(&mut self.steps, &self.draft) {
            Some(draft) => self.replace_draft(draft).unwrap_or(Status::new(Mood::Plain, done)),
            None => Status::new(Mood::Plain, format!("There is nothing to {verb}.")),
        }
    }

    fn replace_draft(&mut self, draft: Draft) -> Option<Status> {
        let lost_last_path = draft.paths.is_empty() && !self.draft.paths.is_empty();
        self.draft = draft;
        self.assess();

        let undo = Command::Undo.key();
        let words =
            format!("That was the last path: the policy now covers the whole bucket. {undo} undoes it.");
        lost_last_path.then(|| Status::new(Mood::Bad, words))
    }

    fn connect(&mut self, account: Box<Account>) {
        if !self.link.waits_for(&account) {
            self.held = None;
        }
        if account.is_demo() {
            self.via = Via::Local;
        }
        self.link = Link::Ready(account);
    }

    pub fn show_pending(&mut self, pending: Option<Edit>) {
        if pending != self.pending {
            self.pending = pending;
            self.assess();
        }
    }

    fn assess(&mut self) {
        let draft = match &self.pending {
            Some(edit) => edit.applied_to(&self.draft),
            None => self.draft.clone(),
        };
        if draft != self.shown.draft {
            self.shown = Assessment::of(draft);
        }
    }

    /// What is printed must not be wider than the policy that the operator last saw.
    pub fn drop_outdated_print(&mut self) -> Option<Status> {
        self.printed_on_exit.take_if(|(grant, _)| self.shown.grant.as_ref() != Some(grant))?;
        Some(Status::new(Mood::Bad, "The policy changed, so nothing will be printed when you quit."))
    }

    pub fn set_time(&mut self, now: i64) {
        self.clock.now = now;
    }

    /// Without what a dialog has yet to confirm.
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    pub fn pending_edit(&self) -> Option<&Edit> {
        self.pending.as_ref()
    }

    pub fn shown(&self) -> &Assessment {
        &self.shown
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn link(&self) -> &Link {
        &self.link
    }

    pub fn via(&self) -> Via {
        self.via
    }

    /// The output that was chosen last.
    pub fn export(&self) -> Export {
        self.export
    }

    pub fn save_folder(&self) -> &Path {
        &self.save_folder
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn can_undo(&self) -> bool {
        self.steps.can_undo()
    }

    pub fn is_modified(&self) -> bool {
        !self.draft.is_saved_as(&self.document.saved)
    }

    pub fn unsaved_work(&self) -> Option<Work> {
        let draft = &self.shown.draft;
        (!draft.is_saved_as(&self.document.saved)).then(|| Work::of(draft, &self.document))
    }

    /// What to mint: the very grant that the preview shows.
    pub fn order(&self) -> Option<Box<Order>> {
        Some(Box::new(Order {
            account: self.link.account()?.clone(),
            via: self.via,
            grant: self.shown.grant.clone()?,
            policy_name: self.document.name.clone(),
        }))
    }

    pub fn held(&self) -> Option<&Held> {
        self.held.as_ref()
    }

    /// The last credential, if it is alive and is what would be minted now.
    pub fn current_credential(&self) -> Option<&Held> {
        let held = self.held.as_ref()?;
        let fits = self.shown.grant.as_ref() == Some(&held.grant) && held.via == self.via;
        (fits && held.credential.expires_at > self.clock.now).then_some(held)
    }

    pub fn printed_on_exit(&self) -> Option<Secret> {
        self.printed_on_exit.as_ref().map(|(_, text)| text.clone())
    }
}
