//! All that the builder knows. Nothing here does I/O.

mod assessment;
mod dialog;
mod draft;
mod link;
mod work;

pub(super) use assessment::Assessment;
pub(super) use dialog::{Asked, Choice, Dialog, Form, PathEditor, Pick, Purpose, Question, Subject};
pub(super) use draft::Draft;
pub(super) use link::Link;
pub(super) use work::{Document, Work};

use super::Start;
use super::keymap::Command;
use super::message::{Effect, Exit, JobId};
use super::widgets::{Cursor, Scroll};
use crate::Result;
use crate::credential::{Credential, Secret};
use crate::export::{FORMATS, Format};
use crate::minter::Via;
use crate::policy::{Action, Category, Grant, Vars};
use ratatui::layout::Rect;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Panel {
    Bucket,
    Operations,
    Paths,
    Lifetime,
    Preview,
}

pub(super) const PANELS: [Panel; 5] =
    [Panel::Bucket, Panel::Operations, Panel::Paths, Panel::Lifetime, Panel::Preview];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Jwt,
    Toml,
    Output,
}

pub(super) const TABS: [(Tab, &str); 3] = [(Tab::Jwt, "JWT"), (Tab::Toml, "TOML"), (Tab::Output, "Output")];

/// One place in the grid of actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GridCell {
    Heading(Category),
    Action(Action),
}

pub(super) fn grid_column(column: usize) -> Vec<GridCell> {
    let categories: [&[Category]; 3] =
        [&[Category::Read], &[Category::Write, Category::Unconfirmed], &[Category::Multipart]];
    let cells = |&category: &Category| {
        std::iter::once(GridCell::Heading(category)).chain(category.actions().iter().map(GridCell::Action))
    };
    categories[column].iter().flat_map(cells).collect()
}

/// What a copy takes from a credential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Export {
    Whole(Format),
    AccessKeyId,
    SecretAccessKey,
    SessionToken,
    Endpoint,
}

impl Export {
    pub fn all() -> Vec<Self> {
        let values = [Self::AccessKeyId, Self::SecretAccessKey, Self::SessionToken, Self::Endpoint];
        FORMATS.iter().map(|&(format, ..)| Self::Whole(format)).chain(values).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Whole(format) => format.name(),
            Self::AccessKeyId => "access key ID",
            Self::SecretAccessKey => "secret access key",
            Self::SessionToken => "session token",
            Self::Endpoint => "endpoint",
        }
    }

    pub fn render(self, credential: &Credential) -> Secret {
        match self {
            Self::Whole(format) => format.render(credential).into(),
            Self::AccessKeyId => credential.access_key_id().into(),
            Self::SecretAccessKey => credential.secret_access_key().into(),
            Self::SessionToken => credential.session_token().into(),
            Self::Endpoint => credential.endpoint().into(),
        }
    }
}

/// Why a credential is being minted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Copy,
    PrintOnExit,
    Write(PathBuf),
    Reveal,
}

/// The last credential that was minted.
#[derive(Clone, Debug)]
pub(super) struct Held {
    pub credential: Credential,
    pub grant: Grant,
    pub via: Via,
    pub is_revealed: bool,
}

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

/// Something on the screen that the mouse can hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Panel(Panel),
    Key(&'static str),
    Run(Command),
    Scope(usize),
    Grid(usize, usize),
    Path(usize),
    Tab(Tab),
    /// A row, field or button of the top dialog.
    Row(usize),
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
    pub printed_on_exit: Option<Secret>,
    pub save_folder: PathBuf,
    pub profile_names: Vec<String>,
    /// Why there is no keychain, once that is known.
    pub keychain_problem: Option<String>,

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
            keychain_problem: None,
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
