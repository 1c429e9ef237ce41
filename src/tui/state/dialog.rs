//! What can lie over the form. Dialogs stack, so a question or an error never costs what was typed below it.

use super::{Document, Draft, Resume};
use crate::policy::{Action, PathKind, Ttl, Vars};
use crate::r2::verify::Report;
use crate::store::config::Profile;
use crate::store::history;
use crate::store::library::Listed;
use crate::tui::keymap::Context;
use crate::tui::message::{Login, Save, SecretFile};
use crate::tui::widgets::{Browser, Cursor, Field, Picker, Scroll};
use crate::{Error, Finding, Result};

#[derive(Clone, Debug)]
pub(in crate::tui) enum Dialog {
    /// Drawn in its row of the Paths panel.
    Path(PathEditor),
    Pick(Pick),
    Form(Form),
    Chooser(Cursor),
    Browser(Browser),
    Question(Question),
    /// `None` while the probes run.
    Report(Option<Result<Report>>, Scroll),
    Notice(&'static str, Vec<Finding>, Scroll),
    Help(Scroll),
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct PathEditor {
    pub kind: PathKind,
    /// `None` for a new path.
    pub index: Option<usize>,
    pub field: Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Subject {
    Bucket,
    Lifetime,
    Library,
    History,
    Profiles,
}

#[derive(Clone, Debug)]
pub(in crate::tui) enum Choice {
    Bucket(String),
    Lifetime(Ttl),
    Policy(Box<Listed>),
    Past(Box<history::Entry>),
    Profile(String, Box<Profile>),
    Demo,
    NewParent,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Pick {
    pub subject: Subject,
    pub picker: Picker<Choice>,
    /// What is wrong with the typed text.
    pub problem: Option<Error>,
    /// A calm line, such as why the account's buckets are not listed.
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Purpose {
    Description,
    Variables,
    SaveAs,
    WriteFile,
    Import,
    Connect,
    Try(Action),
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Form {
    pub purpose: Purpose,
    pub fields: Vec<(String, Field)>,
    pub focus: Cursor,
    pub problem: Option<Error>,
}

#[derive(Clone, Debug)]
pub(in crate::tui) enum Asked {
    Unsaved(Resume),
    Replace(Save),
    ReplaceFile(SecretFile),
    Recover(Box<(Draft, Document, Vars)>),
    ConvertToken,
    ReplaceProfile(Box<Login>),
    UseSecretFile(Box<Login>),
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Question {
    pub asked: Asked,
    pub title: &'static str,
    pub text: String,
    /// Among [`Asked::buttons`].
    pub cursor: Cursor,
}

impl Asked {
    /// Each button's key and words. The first is selected, so it is the one that loses nothing.
    pub fn buttons(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Unsaved(_) => &[("n", "go back"), ("s", "save first"), ("y", "discard them")],
            Self::Replace(_) | Self::ReplaceFile(_) | Self::ReplaceProfile(_) => {
                &[("n", "keep it"), ("y", "replace it")]
            }
            Self::Recover(_) => &[("y", "restore"), ("n", "discard"), ("esc", "later")],
            Self::ConvertToken => &[("n", "go back"), ("y", "convert")],
            Self::UseSecretFile(_) => &[("n", "go back"), ("y", "use the file")],
        }
    }
}

impl Form {
    pub fn new(purpose: Purpose, fields: impl IntoIterator<Item = (impl Into<String>, Field)>) -> Self {
        let fields = fields.into_iter().map(|(label, field)| (label.into(), field)).collect();
        Self { purpose, fields, focus: Cursor::default(), problem: None }
    }

    pub fn text(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", |(_, field)| field.text())
    }

    /// Only a copy has a source to name.
    pub fn shown_fields(&self) -> usize {
        match self.purpose {
            Purpose::Try(Action::CopyObject | Action::UploadPartCopy) => 2,
            Purpose::Try(_) => 1,
            _ => self.fields.len(),
        }
    }
}

impl Dialog {
    pub fn contexts(&self) -> &'static [Context] {
        match self {
            Self::Path(_) => &[Context::PathEditor],
            Self::Pick(Pick { subject: Subject::Bucket, .. }) => &[Context::Picker, Context::BucketPicker],
            Self::Pick(_) => &[Context::Picker],
            Self::Form(Form { purpose: Purpose::Try(_), .. }) => &[Context::Trial],
            Self::Form(_) => &[Context::Form],
            Self::Chooser(_) => &[Context::Chooser],
            Self::Browser(browser) if browser.is_filtering => &[Context::BrowserFilter],
            Self::Browser(_) => &[Context::Browser],
            Self::Question(Question { asked: Asked::Unsaved(_), .. }) => {
                &[Context::Unsaved, Context::Question]
            }
            Self::Question(_) => &[Context::Question],
            Self::Report(Some(_), _) => &[Context::Report, Context::Reader],
            Self::Report(None, _) => &[Context::Busy],
            Self::Notice(..) | Self::Help(_) => &[Context::Reader],
        }
    }

    /// The field that typing goes to.
    pub fn field(&mut self) -> Option<&mut Field> {
        match self {
            Self::Path(editor) => Some(&mut editor.field),
            Self::Pick(pick) => Some(&mut pick.picker.query),
            Self::Form(form) => form.fields.get_mut(form.focus.index).map(|(_, field)| field),
            Self::Browser(browser) if browser.is_filtering => Some(&mut browser.filter),
            _ => None,
        }
    }
}
