//! What a typed path could go on with, one folder at a time. Only a key changes the text, so a late listing never does.

use super::component::Context;
use super::lister::{Lister, folder_above, folder_of};
use super::widgets::field::Field;
use super::widgets::theme::{PLACEHOLDER, span};
use super::workspace::Workspace;
use crate::app::r2::listing::End;
use crate::policy::{PathKind, Template};
use ratatui::text::Span;
use std::borrow::Cow;

pub(crate) const MOST_CHOICES: usize = 200;
/// The limit for one folder. The browser lists more.
const MOST_PAGES: usize = 30;

/// What the field holds.
#[derive(Clone, Copy)]
pub(crate) enum Typed {
    /// With variables. It takes the place of the path at `replaced`.
    Path {
        kind: PathKind,
        replaced: Option<usize>,
    },
    Key,
}

#[derive(Default)]
pub(crate) struct Completion {
    lister: Lister,
    /// Each is the whole text, and longer than what was typed.
    choices: Vec<String>,
}

impl Completion {
    pub fn choices(&self) -> &[String] {
        &self.choices
    }

    pub fn is_waiting(&self, workspace: &Workspace) -> bool {
        self.lister.awaited(workspace).is_some()
    }

    pub fn follow(&mut self, field: &Field, typed: Typed, cx: &mut Context<'_>) {
        let (workspace, (text, after_cursor)) = (cx.workspace, field.halves());
        self.choices.clear();
        if !after_cursor.is_empty() || workspace.shown.is_veiled() {
            return;
        }

        if let Some(start) = typed.key_of(text, workspace) {
            self.choices = from_bucket(text, &start, typed, workspace);
            if self.choices.is_empty() && is_worth_listing(&start, workspace) {
                self.lister.want_page(folder_of(&start), cx);
            }
        }

        self.choices.extend(from_policy(text, typed, workspace));
        // Folders come first, and `photos/` before `photos-private/`.
        self.choices
            .sort_by_cached_key(|choice| (!choice.ends_with('/'), choice.trim_end_matches('/').to_owned()));
        self.choices.dedup();
        self.choices.truncate(MOST_CHOICES);
    }

    /// What the first choice adds.
    pub fn rest(&self, field: &Field) -> Option<&str> {
        self.choices.first()?.strip_prefix(field.text())
    }

    pub fn take(&self, field: &mut Field) {
        field.insert(self.rest(field).unwrap_or_default());
    }

    /// What stands after the cursor. The arrow sets it apart from typed text on a terminal that has no faint type.
    pub fn offer(&self, field: &Field) -> Span<'static> {
        let rest = self.rest(field).filter(|_| !field.text().is_empty());
        rest.map(|rest| span(PLACEHOLDER, format!("{rest} →"))).unwrap_or_default()
    }
}

impl Typed {
    /// `None` while a variable is half typed, or has no value.
    fn key_of(self, text: &str, workspace: &Workspace) -> Option<String> {
        match self {
            Self::Path { .. } if !text.is_empty() => {
                Template::parse(text).ok()?.fill(|name| workspace.draft.values.get(name)).ok()
            }
            Self::Path { .. } | Self::Key => Some(text.to_owned()),
        }
    }

    fn spelt(self, key: &str) -> Cow<'_, str> {
        if matches!(self, Self::Key) { key.into() } else { Template::escape(key).into() }
    }

    /// A prefix that ended in an object's name would also open that object's neighbours.
    fn can_end_in(self, path: &str) -> bool {
        path.ends_with('/') || !matches!(self, Self::Path { kind: PathKind::Prefix, .. })
    }
}

/// `start` is the key that the text stands for.
fn from_bucket(text: &str, start: &str, typed: Typed, workspace: &Workspace) -> Vec<String> {
    let Some(folder) = workspace.contents().folder(folder_of(start)) else { return Vec::new() };
    let keys = folder.starting_with(start).map(|item| &item.key).take_while(|key| typed.can_end_in(key));

    let completed = |key: &String| {
        let whole = format!("{text}{}", typed.spelt(&key[start.len()..]));
        // A `$` that was typed and a `{` that is added would make a variable.
        (key != start && typed.key_of(&whole, workspace).as_ref() == Some(key)).then_some(whole)
    };
    keys.filter_map(completed).take(MOST_CHOICES).collect()
}

fn from_policy(text: &str, typed: Typed, workspace: &Workspace) -> Vec<String> {
    let paths: Vec<&str> = match typed {
        Typed::Path { replaced, .. } => {
            let others =
                workspace.draft.paths().iter().enumerate().filter(|(place, _)| Some(*place) != replaced);
            others.map(|(_, (_, path))| path.as_str()).collect()
        }
        Typed::Key => {
            workspace.shown.grant().iter().flat_map(|grant| grant.prefixes().chain(grant.objects())).collect()
        }
    };

    let next_step = |path: &&str| {
        let rest = path.strip_prefix(text)?.split_inclusive('/').next()?;
        typed.can_end_in(rest).then(|| format!("{text}{rest}"))
    };
    paths.iter().filter_map(next_step).collect()
}

/// Only whole folders are asked for, never one that is known not to be there, and no further than the typed name.
fn is_worth_listing(start: &str, workspace: &Workspace) -> bool {
    let (contents, folder) = (workspace.contents(), folder_of(start));
    let is_missing = |inner: &str| {
        let above = folder_above(inner).and_then(|above| contents.folder(above));
        above.is_some_and(|above| {
            matches!(above.end(), Some(Ok(End::Complete))) && above.place_of_folder(inner).is_none()
        })
    };
    if std::iter::successors(Some(folder), |inner| folder_above(inner)).any(is_missing) {
        return false;
    }

    contents
        .folder(folder)
        .is_none_or(|known| start != folder && known.pages() < MOST_PAGES && known.may_yet_list(start))
}
