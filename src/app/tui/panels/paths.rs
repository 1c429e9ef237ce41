//! The form's list of paths. It leaves a row for the path editor.

use super::matches::{self, Surveys};
use crate::app::tui::commands;
use crate::app::tui::dialogs::path_editor::{self, PathEditor};
use crate::app::tui::flows::{settings, widening};
use crate::app::tui::key::Key::{Char, Ctrl, Delete, Down, End, Enter, Esc, Home, PageDown, PageUp, Up};
use crate::app::tui::key::SPACE;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::hints::{Buttons, Hints};
use crate::app::tui::widgets::theme::PLACEHOLDER;
use crate::app::tui::workspace::Assessment;
use crate::policy::PathKind;
use crate::policy::lint::Field;
use crate::text::quoted;
use crate::text::words::join_some;
use std::borrow::Cow;
use std::collections::BTreeSet;

const KIND_WIDTH: u16 = 6;
/// From here each path says what it matches.
const WIDTH_FOR_MATCHES: u16 = 56;
const MATCHES_WIDTH: u16 = 21;
const MOST_VARIABLES_SHOWN: usize = 20;

#[derive(Default)]
pub(super) struct Paths {
    pub cursor: Cursor,
    pub editor_row: Rect,
    buttons: Buttons,
    surveys: Surveys,
    /// The places of the paths that are to be deleted together.
    marked: BTreeSet<usize>,
    /// The paths as they were when they were marked. Any change ends the marks, which could then mean others.
    marked_among: Vec<(PathKind, String)>,
}

impl Paths {
    pub fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        const MORE: &[Key] = &[Char('j'), Char('k'), PageUp, PageDown, Home, End];
        let (paths, has_marks) = (workspace.draft.paths().len(), !self.marked.is_empty());

        vec![
            bind(&[Enter], "edit", Self::edit).hinted_if(paths > 0),
            bind(&[Char('d')], if has_marks { "delete the marked" } else { "delete" }, Self::delete)
                .or(&[Delete])
                .hinted_if(paths > 0),
            bind(&[SPACE], "mark", Self::mark).hinted_if(paths > 2),
            bind(&[Ctrl(' ')], "all", Self::mark).hinted_if(has_marks),
            bind(&[Esc], "unmark", |paths: &mut Self, _, _| paths.marked.clear()).hinted_if(has_marks),
            bind(&[Char('W')], "whole bucket", |_, _, cx| widening::choose_whole_bucket(cx))
                .hinted_if(paths == 0),
            bind(&[Char('$')], "variables", |_, _, cx| settings::fill(Then::nothing(), cx))
                .hinted_if(!workspace.shown.variables.is_empty()),
            bind(&[Up, Down], "", Self::step).or(MORE),
        ]
    }

    /// Past either end, the arrows go on to the next part of the form.
    fn step(&mut self, key: Key, cx: &mut Context<'_>) {
        let before = self.cursor.index;
        self.cursor.step(key.rows(), cx.workspace.draft.paths().len());
        if self.cursor.index == before && matches!(key, Up | Down) {
            cx.focus(if key == Up { Panel::Operations } else { Panel::Lifetime });
        }
    }

    fn edit(&mut self, _: Key, cx: &mut Context<'_>) {
        match cx.workspace.draft.paths().get(self.cursor.index) {
            Some((kind, path)) => cx.open(PathEditor::new(*kind, Some(self.cursor.index), path)),
            None => path_editor::add_prefix(cx),
        }
    }

    fn delete(&mut self, _: Key, cx: &mut Context<'_>) {
        let paths = cx.workspace.draft.paths();
        let places = if self.marked.is_empty() {
            vec![self.cursor.index]
        } else {
            Vec::from_iter(self.marked.clone())
        };
        let names: Vec<String> =
            places.iter().filter_map(|&place| Some(quoted(&paths.get(place)?.1))).collect();

        if !names.is_empty() {
            cx.say(Mood::Plain, format!("Deleted {}. u undoes that.", join_some(&names, 2, "and")));
            cx.edit(Edit::RemovePaths(places));
        }
    }

    /// If all that it would mark are marked already, it unmarks them.
    fn mark(&mut self, key: Key, cx: &mut Context<'_>) {
        let (paths, selected) = (cx.workspace.draft.paths(), self.cursor.index);
        let places = if key == SPACE { selected..paths.len().min(selected + 1) } else { 0..paths.len() };

        if places.clone().all(|place| self.marked.contains(&place)) {
            self.marked.retain(|place| !places.contains(place));
        } else {
            self.marked.extend(places);
        }
        self.marked_among = paths.to_vec();
        self.cursor.step((key == SPACE).into(), paths.len());
    }

    pub fn click(&mut self, position: Position) -> Option<Key> {
        self.buttons.key_at(position).or_else(|| self.cursor.click(position))
    }

    pub fn follow(&mut self, cx: &mut Context<'_>) {
        let paths = cx.workspace.draft.paths();
        if !self.marked.is_empty() && self.marked_among != paths {
            self.marked.clear();
        }
        self.cursor.step(0, paths.len());
        self.surveys.follow([self.cursor.index].into_iter().chain(self.cursor.shown()), cx);
    }

    /// The rows that it would fill.
    pub fn height(&self, workspace: &Workspace) -> usize {
        as_drawn(workspace).0.paths().len().max(1) + 1 + usize::from(!workspace.shown.variables.is_empty())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, workspace: &Workspace, has_cursor: bool) {
        let (draft, edited) = as_drawn(workspace);
        let paths = draft.paths();

        // The rows below the list go before any path does, unless the list scrolls anyway.
        let wanted = 1 + u16::from(!workspace.shown.variables.is_empty());
        let spare = area.height.saturating_sub(paths.len().clamp(1, 4) as u16).min(wanted);
        let [list, below] = Layout::vertical([Fill(1), Length(spare)]).areas(area);
        self.draw_below(frame, below, paths.len(), workspace);

        if paths.is_empty() {
            let marker = span(FOCUS, if has_cursor { "› " } else { "  " });
            return frame.render_widget(Line::from([vec![marker], without_paths(workspace)].concat()), list);
        }

        let remark_width = if area.width >= WIDTH_FOR_MATCHES { MATCHES_WIDTH } else { 1 };
        let cells = |index: usize| {
            let (kind, path) = &paths[index];
            let mut name = if edited == Some(index) {
                Line::default()
            } else {
                with_variables(&workspace.connection.veil().over(path))
            };
            if self.marked.contains(&index) && edited.is_none() {
                name = name.style(BAD.crossed_out());
            }
            vec![span(FAINT, kind.name()).into(), name, remark(index, &paths[index], remark_width, workspace)]
        };
        let table = LongTable::new([Length(KIND_WIDTH), Fill(1), Length(remark_width)], paths.len(), cells);

        let selected = self.cursor.index;
        self.cursor.index = edited.unwrap_or(selected);
        frame.render_stateful_widget(table.cursor_if(has_cursor || edited.is_some()), list, &mut self.cursor);
        let row = self.cursor.area_of(self.cursor.index).unwrap_or_default();
        [_, self.editor_row] = Layout::horizontal([Length(KIND_WIDTH + 4), Fill(1)]).areas(row);
        self.cursor.index = selected;
    }

    fn draw_below(&mut self, frame: &mut Frame<'_>, area: Rect, paths: usize, workspace: &Workspace) {
        let [_, area] = Layout::horizontal([Length(2), Fill(1)]).areas(area);
        let mut rows = area.rows();
        self.buttons = Buttons::default();

        if !workspace.shown.variables.is_empty() {
            frame.render_widget(variables(&workspace.shown), rows.next().unwrap_or_default());
        }
        let Some(row) = rows.next() else { return };
        let hints = Hints { first: commands::hints("pob"), last: Vec::new() };
        frame.render_stateful_widget(hints, row, &mut self.buttons);

        let tally = match self.marked.len() {
            0 if paths <= PATHS_WITHOUT_TALLY => return,
            0 => format!("{} of {paths}", self.cursor.index + 1),
            marked => format!("{marked} of {paths} marked"),
        };
        frame.render_widget(Line::from(span(FAINT, tally)).right_aligned(), row);
    }
}

const PATHS_WITHOUT_TALLY: usize = 4;

/// With the place of the row that is being edited. An editor that is still empty has a row, but is no path yet.
fn as_drawn(workspace: &Workspace) -> (Cow<'_, Draft>, Option<usize>) {
    let mut draft = Cow::Borrowed(&workspace.draft);
    let Some(Edit::PutPaths { replaced, paths }) = workspace.pending_edit() else { return (draft, None) };
    let edited = draft.to_mut().put_paths(*replaced, paths.iter().cloned());
    (draft, Some(edited))
}

fn without_paths(workspace: &Workspace) -> Vec<Span<'static>> {
    if !workspace.draft.is_whole_bucket() {
        return vec![span(PLACEHOLDER, "no path yet")];
    }
    let aside = matches::of_whole_bucket(workspace).map_or("no path limits it".into(), matches::in_words);
    vec![span(BAD.bold(), "! whole bucket"), span(FAINT, format!("  {aside}"))]
}

/// A mark for a finding, which stands below the list, and what the path matches.
fn remark(index: usize, path: &(PathKind, String), width: u16, workspace: &Workspace) -> Line<'static> {
    // While a path is being added, the findings count other rows.
    let lints = workspace.shown.lints.iter().filter(|_| workspace.pending_edit().is_none());
    let mark =
        match lints.filter(|lint| lint.field == Field::Path(index)).map(|lint| lint.kind.is_error()).max() {
            Some(true) => span(BAD.bold(), "✗"),
            Some(false) => span(WARNING.bold(), "!"),
            None => Span::default(),
        };
    let found = matches::of(path, workspace).filter(|_| width > 1).map(matches::in_words);
    let gap = if mark.content.is_empty() || found.is_none() { "" } else { " " };
    Line::from(vec![span(FAINT, found.unwrap_or_default() + gap), mark]).right_aligned()
}

fn with_variables(mut path: &str) -> Line<'static> {
    let mut line = Line::default();
    while let Some(start) = path.find("${")
        && let Some(length) = path[start..].find('}')
    {
        let (before, variable) = (&path[..start], &path[start..=start + length]);
        let is_escaped = before.ends_with('$');
        line.extend([span(PLAIN, before), span(if is_escaped { PLAIN } else { ACCENT }, variable)]);
        path = &path[start + length + 1..];
    }
    line + span(PLAIN, path)
}

fn variables(shown: &Assessment) -> Line<'static> {
    let pair = |name: &String| {
        let value = shown.draft.values.get(name).filter(|value| !value.is_empty());
        [
            span(ACCENT, name),
            span(FAINT, " = "),
            value.map_or(span(FAINT, "?"), |value| span(STRONG, value)),
            span(PLAIN, "  "),
        ]
    };
    shown.variables.iter().take(MOST_VARIABLES_SHOWN).flat_map(pair).collect()
}
