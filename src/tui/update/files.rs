//! Opening, saving and importing policies, and leaving one that has unsaved changes.

use crate::credential::Token;
use crate::policy::{Policy, Vars};
use crate::store::config::{Config, SecretHome};
use crate::store::files::shortened;
use crate::store::library::{self, Expected, Place};
use crate::text::{self, count};
use crate::tui::message::{Effect, Save};
use crate::tui::state::{Asked, Dialog, Document, Draft, Form, Link, Mood, Purpose, Resume, State, Work};
use crate::tui::widgets::{Cursor, Field, Scroll};
use crate::{Error, Result};

impl State {
    pub(super) fn started(&mut self, abandoned: Option<Work>, config: Result<Config>) {
        if let Err(error) = config {
            self.say(Mood::Bad, format!("The config is not used: {}", error.first()));
        }
        // A command may prompt, so it waits until the secret is needed.
        if matches!(&self.link, Link::Locked { profile, .. } if !matches!(profile.secret, SecretHome::Command(_)))
        {
            self.unlock();
        }
        let work = abandoned.and_then(|work| work.restore());
        if let Some(work) =
            work.filter(|(draft, document, vars)| self.link.refuse_secret_in(draft, document, vars).is_ok())
        {
            let (draft, document, _) = &work;
            let bucket = if draft.bucket.is_empty() { "no bucket yet" } else { &draft.bucket };
            let text = format!(
                "The builder last ended with unsaved changes to {} ({bucket}, {}). Restore them?",
                document.label(),
                count(draft.paths.len(), "path"),
            );
            self.ask(Asked::Recover(Box::new(work)), "Unsaved work", text);
        }
    }

    pub(super) fn leave_draft(&mut self, next: Resume) {
        if !self.is_modified() {
            self.resume = Some(next);
            return self.resume();
        }
        let verb = if matches!(next, Resume::Quit) { "Quit" } else { "Go on" };
        let text = format!("There are unsaved changes to {}. {verb} without saving?", self.document.label());
        self.ask(Asked::Unsaved(next), "Unsaved changes", text);
    }

    pub(super) fn open(&mut self, draft: Draft, document: Document) {
        self.dialogs.clear();
        self.say(Mood::Plain, format!("Opened {}.", document.label()));
        self.scope_cursor = Cursor::at(draft.scope.map_or(0, |scope| scope as usize));
        (self.path_cursor, self.preview_scroll) = (Cursor::default(), Scroll::default());
        // One policy's values and steps do not carry over to another.
        (self.vars, self.undo, self.redo) = (Vars::new(), Vec::new(), Vec::new());
        (self.draft, self.document) = (draft, document);
    }

    /// The policy, or else a word on what it lacks.
    pub(super) fn finished_policy(&mut self) -> Option<Policy> {
        if self.assessment.policy.is_none() {
            self.point_at_missing();
        }
        self.assessment.policy.clone()
    }

    pub(super) fn point_at_missing(&mut self) {
        if let Some((panel, what)) = self.assessment.missing.first().cloned() {
            self.resume = None;
            self.dialogs.clear();
            self.focus(panel);
            self.say(Mood::Bad, format!("The policy needs {what} first."));
        }
    }

    pub(super) fn save(&mut self) {
        match self.document.path.clone() {
            Some(path) => self.save_to(path),
            None => self.open_save_as(),
        }
    }

    pub(super) fn open_save_as(&mut self) {
        if self.finished_policy().is_some() {
            self.dialogs.push(Dialog::Form(Form::new(Purpose::SaveAs, [("Name", Field::default())])));
        }
    }

    /// What "save as" takes when nothing is typed.
    pub fn suggested_name(&self) -> &str {
        if self.document.name.is_empty() { &self.draft.bucket } else { &self.document.name }
    }

    pub fn save_path(&self, typed: &str) -> std::path::PathBuf {
        library::save_path(&self.save_folder, if typed.is_empty() { self.suggested_name() } else { typed })
    }

    pub(super) fn confirm_save_as(&mut self, typed: &str) -> Result<()> {
        if typed.ends_with(std::path::is_separator) || text::has_invisible(typed) {
            return Err(Error::new("that is not a file name", "type a name such as user-uploads, or a path"));
        }
        self.save_to(self.save_path(typed));
        Ok(())
    }

    fn save_to(&mut self, path: std::path::PathBuf) {
        let Some(policy) = self.finished_policy() else { return };
        if let Err(error) = self.link.refuse_secret_in(&self.draft, &self.document, &self.vars) {
            return self.fail("Not saved", &error);
        }
        let own_digest = self.document.digest.clone().filter(|_| self.document.path.as_ref() == Some(&path));
        let text = library::text_to_save(&policy, self.document.text.as_deref());
        self.effects.push(Effect::Save(Save {
            path,
            text,
            expected: own_digest.map_or(Expected::Nothing, Expected::Digest),
        }));
    }

    pub(super) fn save_over(&mut self, save: Save) {
        self.effects.push(Effect::Save(Save { expected: Expected::Anything, ..save }));
    }

    pub(super) fn saved(&mut self, save: Save, outcome: Result<Option<String>>) {
        let place = shortened(&save.path);
        match outcome {
            Ok(Some(digest)) => {
                let name = Place::File(save.path.clone()).name();
                self.document = Document {
                    path: Some(save.path),
                    name,
                    text: Some(save.text),
                    digest: Some(digest),
                    saved: self.draft.clone(),
                };
                self.dialogs.clear();
                self.say(Mood::Good, format!("Saved {place}"));
                self.resume();
            }
            Ok(None) if save.expected == Expected::Nothing => {
                self.ask(
                    Asked::Replace(save),
                    "The file exists",
                    format!("{place} already exists. Replace it?"),
                );
            }
            Ok(None) => {
                let text =
                    format!("{place} has changed on disk since it was opened. Overwrite those changes?");
                self.ask(Asked::Replace(save), "Changed on disk", text);
            }
            Err(error) => self.fail("Not saved", &error),
        }
    }

    pub(super) fn open_import(&mut self) {
        self.dialogs.push(Dialog::Form(Form::new(Purpose::Import, [("Token", Field::masked())])));
    }

    pub(super) fn confirm_import(&mut self, pasted: &str) -> Result<()> {
        let opening = (Draft::of(&self.imported_policy(pasted)?), Document::default());
        self.leave_draft(Resume::Open(Box::new(opening)));
        Ok(())
    }

    pub fn imported_policy(&self, pasted: &str) -> Result<Policy> {
        let policy = Token::decode(pasted)?.to_policy()?;
        self.link.refuse_secret_in(&Draft::of(&policy), &Document::default(), &Vars::new())?;
        Ok(policy)
    }
}
