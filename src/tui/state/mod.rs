//! All that the builder knows. Nothing here does I/O.

mod assessment;
mod dialog;
mod draft;
mod export;
mod link;
mod places;
mod work;

pub(super) use assessment::Assessment;
pub(super) use dialog::{Asked, Choice, Dialog, Form, PathEditor, Pick, Purpose, Question, Subject};
pub(super) use draft::Draft;
pub(super) use export::{Export, Goal, Held};
pub(super) use link::Link;
pub(super) use places::{GridCell, PANELS, Panel, TABS, Tab, Target, grid_column};
pub(super) use work::{Document, Work};

use super::Start;
use super::keymap::Command;
use super::message::{Effect, Exit, JobId};
use super::widgets::{Cursor, Scroll};
use crate::Result;
use crate::export::Format;
use crate::minter::Via;
use crate::policy::{Grant, Vars};
use crate::secret::Secret;
use ratatui::layout::Rect;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mood {
    Plain,
    Good,
    Bad,
}

#[derive(Clone, Debug)]
pub(super) struct Job {
    pub id: JobId,
    pub label: &'static str,
}

/// What to go on with after a detour, such as saving first or asking for a variable.
#[derive(Clone, Debug)]
pub(super) enum Resume {
    Run(Command),
    Quit,
    Open(Box<(Draft, Document)>),
}

pub(super) struct State {
    pub draft: Draft,
    pub vars: Vars,
    pub document: Document,
    pub undo: Vec<Draft>,
    pub redo: Vec<Draft>,
    /// Of the draft as it is with whatever is being typed.
    pub assessment: Assessment,

    pub link: Link,
    pub via: Via,
    pub export: Export,
    pub held: Option<Held>,
    /// With the grant that it was minted for.
    pub printed_on_exit: Option<(Grant, Secret)>,
    pub save_folder: PathBuf,
    pub profile_names: Vec<String>,
    /// `false` until the check has answered.
    pub lacks_keychain: bool,

    pub panel: Panel,
    /// Where leaving the preview leads.
    pub form_panel: Panel,
    pub scope_cursor: Cursor,
    /// Column and row.
    pub grid_cursor: (usize, usize),
    pub path_cursor: Cursor,
    pub tab: Tab,
    pub preview_scroll: Scroll,
    pub dialogs: Vec<Dialog>,
    pub resume: Option<Resume>,
    pub status: Option<(Mood, String)>,
    /// Where the last frame drew what; later ones lie on top.
    pub targets: Vec<(Rect, Target)>,

    pub job: Option<Job>,
    pub jobs_started: JobId,
    pub spinner: usize,
    pub now: i64,
    pub effects: Vec<Effect>,
    pub exit: Option<Exit>,
}

impl State {
    pub fn new(start: Start, save_folder: PathBuf, now: i64) -> Result<Self> {
        let link = Link::new(start.account)?;
        let document = start.loaded.as_ref().map(Document::of).unwrap_or_default();
        let draft = start.policy.as_ref().map(Draft::of).unwrap_or_default();
        link.refuse_secret_in(&draft, &document, &start.vars)?;
        Ok(Self {
            assessment: Assessment::of(&draft, &start.vars),
            scope_cursor: Cursor::at(draft.scope.map_or(0, |scope| scope as usize)),
            status: start.loaded.and_then(|loaded| loaded.file.note).map(|note| (Mood::Plain, note)),
            draft,
            vars: start.vars,
            document,
            undo: Vec::new(),
            redo: Vec::new(),
            link,
            via: start.via,
            export: Export::Whole(Format::default()),
            held: None,
            printed_on_exit: None,
            save_folder,
            profile_names: Vec::new(),
            lacks_keychain: false,
            panel: Panel::Bucket,
            form_panel: Panel::Bucket,
            grid_cursor: (0, 1),
            path_cursor: Cursor::default(),
            tab: Tab::Jwt,
            preview_scroll: Scroll::default(),
            dialogs: Vec::new(),
            resume: None,
            targets: Vec::new(),
            job: None,
            jobs_started: 0,
            spinner: 0,
            now,
            effects: Vec::new(),
            exit: None,
        })
    }

    /// Moves the clock, and says whether that alone changes the screen.
    pub fn tick(&mut self, now: i64) -> bool {
        let before = std::mem::replace(&mut self.now, now);
        self.spinner += usize::from(self.job.is_some());
        let is_counting_down = self.held.as_ref().is_some_and(|held| held.credential.expires_at > before);
        self.job.is_some() || (is_counting_down && now != before) || now / 60 != before / 60
    }

    pub fn is_modified(&self) -> bool {
        self.draft != self.document.saved
    }

    /// The last credential, if it is alive and is what would be minted now.
    pub fn current_credential(&self) -> Option<&Held> {
        let fits = |held: &&Held| self.assessment.grant.as_ref() == Some(&held.grant) && held.via == self.via;
        self.held.as_ref().filter(fits).filter(|held| held.credential.expires_at > self.now)
    }
}
