//! The open policy's file, where it is no longer what was opened.

use super::{Document, Draft, Workspace};
use crate::Result;
use crate::app::store::library::Loaded;
use crate::app::tui::status::{Mood, Status};

impl Workspace {
    /// What the file holds now, until the operator has chosen between it and the screen. Nothing leaves meanwhile.
    pub fn changed_file(&self) -> Option<&Result<Document>> {
        self.changed_file.as_ref()
    }

    pub(super) fn file_changed(&mut self, loaded: Result<Box<Loaded>>) -> Option<Status> {
        let found = loaded.and_then(|loaded| {
            let document = Document::of(&loaded);
            self.connection.refuse_secret_in(&document.saved, &document).map(|()| document)
        });

        let is_same_policy = held_by(&found).is_same_policy_as(&self.document.saved);
        if !is_same_policy {
            self.changed_file = Some(found);
            let words = format!("{} has changed on disk. :compare shows how.", self.document.label());
            return Some(Status::new(Mood::Warning, words));
        }

        // Only comments or spellings have changed. A save keeps the new ones, unless the operator has written others.
        self.changed_file = None;
        if let Some(document) = found.ok().filter(|_| self.draft.text.is_none()) {
            self.set_document(document);
        }
        None
    }

    /// As one more step, so that what was on the screen can be had back.
    pub(super) fn take_changed_file(&mut self) -> Option<Status> {
        let document = self.changed_file.take_if(|found| found.is_ok())?.ok()?;
        let draft = Draft { values: self.draft.values.clone(), ..document.saved.clone() };

        self.steps.record(self.draft.clone());
        self.set_document(document);

        let done = Status::new(Mood::Good, "Took the file. u undoes that.");
        Some(self.replace_draft(draft).into_iter().fold(done, Status::and))
    }

    /// The screen then counts as a change to the new file. The digest stays, so that a save still asks.
    pub(super) fn keep_despite_changed_file(&mut self) {
        if let Some(found) = self.changed_file.take() {
            self.set_document(Document { saved: held_by(&found), ..self.document.clone() });
        }
    }
}

/// A file that is gone or broken holds nothing of the policy.
fn held_by(found: &Result<Document>) -> Draft {
    found.as_ref().map(|document| document.saved.clone()).unwrap_or_default()
}
