//! Every change to the workspace.

use super::contents::{Heard, Source};
use super::outline::{MOST_GAINS_NAMED, gains_in_brief};
use super::steps::Steps;
use super::{
    Assessment, Connection, Document, Draft, Edit, Export, FoundWork, Issued, Reach, Unparsed, Unsaved,
    Workspace,
};
use crate::Result;
use crate::app::mint::minter::Via;
use crate::app::parent::Account;
use crate::app::store::config::Safeguards;
use crate::app::store::history::{Destination, Recipient};
use crate::app::store::library::Loaded;
use crate::app::store::library_change::LibraryChanged;
use crate::app::tui::status::{Mood, Status};
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::learn::Learner;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) enum Update {
    Edit(Edit),
    /// Puts that policy of the file on the form.
    Tab(usize),
    Undo,
    Redo,
    Open(Box<(Draft, Document)>),
    Saved(Box<Document>),
    /// What the open policy's file holds now.
    FileChanged(Result<Box<Loaded>>),
    TakeChangedFile,
    Unparsed(Option<Unparsed>),
    KeepDespiteChangedFile,
    Library(LibraryChanged),
    Catalogue(Arc<Catalogue>),
    FindAbandoned(Vec<FoundWork>),
    /// That draft has been restored or discarded.
    ForgetAbandoned(PathBuf),
    Connect(Box<Account>),
    /// A command has ended, and may have changed the bucket.
    RunEnded,
    Listed(Source, Box<Heard>),
    OverruleRefusal,
    /// New safeguards for the profile with this name.
    Safeguards(String, Safeguards),
    Via(Via),
    Export(Export),
    Recipient(Recipient),
    Hold(Box<Issued>),
    /// The held credential has left in one more way.
    HandedOver(Destination),
    /// The parent with this key ID has been revoked or marked, or its mark taken back.
    ParentChanged(String),
    Reveal(bool),
    /// It is printed only if it is still good then.
    PrintOnExit(Box<Issued>, Export),
}

impl Workspace {
    /// Returns what there is to say about it.
    pub fn update(&mut self, update: Update) -> Option<Status> {
        match update {
            Update::Edit(edit) => return self.edit(&edit),
            Update::Tab(tab) => {
                self.draft = self.draft.with_tabs(self.draft.tabs(), tab);
                self.assess();
            }
            Update::Undo => return Some(self.step(Steps::undo, "undo", "Undone.")),
            Update::Redo => return Some(self.step(Steps::redo, "redo", "Redone.")),
            Update::Open(opened) => return Some(self.open(opened.0, opened.1)),
            Update::Saved(document) => {
                self.changed_file = None;
                self.set_document(*document);
            }
            Update::FileChanged(loaded) => return self.file_changed(loaded),
            Update::Unparsed(text) => self.unparsed = text,
            Update::TakeChangedFile => return self.take_changed_file(),
            Update::KeepDespiteChangedFile => self.keep_despite_changed_file(),
            Update::Library(done) => {
                let mut document = std::mem::take(&mut self.document);
                let status = self.library_log.record(done, &mut document);
                self.set_document(document);
                return Some(status);
            }
            Update::Catalogue(catalogue) => self.catalogue = Some(catalogue),
            Update::FindAbandoned(found) => {
                self.abandoned =
                    found.into_iter().map(|found| Unsaved::of(found, &self.connection)).collect();
                self.abandoned.sort_by_key(|unsaved| unsaved.opened.is_err());
            }
            Update::ForgetAbandoned(path) => self.abandoned.retain(|unsaved| unsaved.path != path),
            Update::Connect(account) => self.connect(account),
            Update::RunEnded => self.listings.hear(self.source.clone(), Heard::Outdated),
            Update::Listed(source, heard) => self.listings.hear(source, *heard),
            Update::OverruleRefusal => self.is_refusal_overruled = true,
            Update::Safeguards(name, safeguards) if self.connection.is_profile(&name) => {
                self.connection.set_safeguards(safeguards);
                self.assess();
            }
            Update::Safeguards(..) => {}
            Update::Via(via) => self.via = via,
            Update::Export(Export::Signer(language)) => self.language = language,
            Update::Export(Export::Link) => self.last_choice = Export::Link,
            Update::Export(export) => (self.export, self.last_choice) = (export, export),
            Update::Recipient(recipient) => self.recipient = recipient,
            Update::Hold(issued) => {
                self.held_destinations = Vec::from_iter(issued.destination());
                (self.held, self.is_revealed) = (Some(*issued), false);
            }
            Update::HandedOver(destination) => self.held_destinations.push(destination),
            Update::ParentChanged(key_id) => {
                self.parents_changed += 1;
                self.held.take_if(|held| held.descends_from(&key_id));
                self.printed_on_exit.take_if(|(issued, _)| issued.descends_from(&key_id));
            }
            Update::Reveal(is_revealed) => self.is_revealed = is_revealed,
            Update::PrintOnExit(issued, export) => self.printed_on_exit = Some((*issued, export)),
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
        let Some(draft) = take(&mut self.steps, &self.draft) else {
            return Status::new(Mood::Plain, format!("There is nothing to {verb}."));
        };

        let done = Status::new(Mood::Plain, done);
        self.replace_draft(draft).map_or(done.clone(), |more| done.and(more))
    }

    /// Every edit, undo and redo ends here, so none can widen the policy unsaid.
    pub(super) fn replace_draft(&mut self, draft: Draft) -> Option<Status> {
        let gained = draft.gains_over(&self.draft);
        let lost_last_path =
            draft.reach == Reach::default() && self.draft.reach != draft.reach && draft.tab == self.draft.tab;

        if draft.text != self.draft.text {
            self.original.take();
        }

        self.draft = draft;
        self.recipient = Recipient::default();
        self.assess();

        if !gained.is_empty() {
            let mood = if self.draft.is_whole_bucket() { Mood::Bad } else { Mood::Warning };
            return Some(Status::new(mood, format!("Wider: {}.", gains_in_brief(&gained, MOST_GAINS_NAMED))));
        }

        let words = "No path is left. Add one, or press W for the whole bucket.";
        lost_last_path.then(|| Status::new(Mood::Plain, words))
    }

    fn open(&mut self, draft: Draft, document: Document) -> Status {
        self.draft = draft;
        self.steps = Steps::default();
        (self.changed_file, self.unparsed) = (None, None);
        self.learner = Learner::default();
        self.is_revealed = false;
        self.recipient = Recipient::default();
        self.set_document(document);
        Status::new(Mood::Plain, self.document.greeting())
    }

    pub(super) fn set_document(&mut self, document: Document) {
        self.saved = document.saved.to_policies().ok();
        self.document = document;
        self.original.take();
        self.assess();
    }

    fn connect(&mut self, account: Box<Account>) {
        self.connection = Connection::ready(account);
        self.listings.forget_failures();
        self.is_refusal_overruled = false;
        self.assess();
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
        self.shown = Assessment::of(draft, &self.connection);
        self.source = Source::of(&self.connection, &self.shown.draft);
        self.text_to_save.take();

        self.gained_over_saved = match self.saved {
            Some(_) if !self.shown.is_veiled() => self.shown.draft.gains_over(&self.document.saved),
            _ => Vec::new(),
        };
    }

    pub fn set_time(&mut self, now: i64) {
        self.clock.now = now;
    }
}
