//! The Paths panel. It leaves a row for the path editor.

use super::warnings;
use crate::policy::PathKind;
use crate::policy::lint::Field;
use crate::text::{count, printable};
use crate::tui::commands::Command as Global;
use crate::tui::component::{Component, Context, Keys, Request, View};
use crate::tui::dialogs::path_editor::{PathEditor, paste_paths};
use crate::tui::key::Key::{self, Char, Delete, Down, Enter, Up};
use crate::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::tui::panel::Panel;
use crate::tui::status::Mood;
use crate::tui::widgets::theme::{ACCENT, BAD, FAINT, KEY, PLAIN, STRONG, span};
use crate::tui::widgets::{Canvas, Cursor, Target, fit, indented, marks, row};
use crate::tui::workspace::{Assessment, Draft, Edit, Workspace};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

const KIND_WIDTH: usize = 8;
const LEAST_WARNING_WIDTH: usize = 18;
const MOST_VARIABLES_SHOWN: usize = 20;

#[derive(Default)]
pub(super) struct Paths {
    cursor: Cursor,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Move,
    Edit,
    Run(Global),
}

pub(super) fn add(kind: PathKind, cx: &mut Context<'_>) {
    cx.ask(Request::Focus(Panel::Paths));
    cx.open(PathEditor::new(kind, None, ""));
}

impl Paths {
    pub fn selected(&self, workspace: &Workspace) -> usize {
        self.cursor.index.min(workspace.draft().paths().len().saturating_sub(1))
    }

    /// The cursor goes to the last path that is put in.
    pub fn follow_edit(&mut self, edit: &Edit, draft: &Draft) {
        if let Edit::PutPaths { replaced, paths } = edit {
            self.cursor.index = draft.clone().put_paths(*replaced, paths.iter().cloned());
        }
    }

    pub fn delete_selected(&self, focus: Panel, cx: &mut Context<'_>) {
        if focus != Panel::Paths {
            cx.ask(Request::Focus(Panel::Paths));
            return cx.say(Mood::Plain, "Select the path to delete, then press the key again.");
        }
        cx.edit(Edit::RemovePath(self.selected(cx.workspace)));
    }

    fn edit_selected(&self, cx: &mut Context<'_>) {
        let index = self.selected(cx.workspace);
        match cx.workspace.draft().paths().get(index) {
            Some((kind, path)) => cx.open(PathEditor::new(*kind, Some(index), path)),
            None => add(PathKind::Prefix, cx),
        }
    }
}

impl Keys for Paths {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let has_paths = !workspace.draft().paths().is_empty();
        vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS),
            bind(&[Char('p')], Command::Run(Global::AddPrefix)).hint(8, "prefix"),
            bind(&[Char('o')], Command::Run(Global::AddObject)).hint(8, "object"),
            bind(&[Enter], Command::Edit).hint(4, "edit"),
            bind(&[Char('d')], Command::Run(Global::DeletePath))
                .or(&[Delete])
                .hint(6, "delete")
                .hinted_if(has_paths),
            bind(&[Char('b')], Command::Run(Global::Browse)).hint(5, "browse"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => {
                self.cursor.index = self.selected(cx.workspace);
                self.cursor.step(key.rows(), cx.workspace.draft().paths().len());
            }
            Command::Edit => self.edit_selected(cx),
            Command::Run(command) => cx.run(command),
        }
    }
}

impl Component for Paths {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, top) = canvas.panel(area, Panel::Paths, view.focus);
        let rows = Rows::of(view.workspace);
        if rows.paths.is_empty() {
            return draw_without_paths(canvas, inside, view);
        }

        let cursor = rows.edited.unwrap_or(self.selected(view.workspace));
        let shown = self.cursor.window_around(cursor, rows.paths.len(), inside.height.into());
        for (place, index) in shown.clone().enumerate() {
            let taken = rows.draw(canvas, row(inside, place), index, view);
            if index == cursor && view.focus == Panel::Paths && !view.has_dialog {
                canvas.select(taken);
            }
        }

        canvas.scrollbar(inside, &shown, rows.paths.len());
        if shown.len() < rows.paths.len() {
            canvas.right(top, tally(cursor, rows.paths.len(), view.workspace.shown()));
        }

        let warning = warnings::line(Field::Paths, view).filter(|_| rows.are_assessed);
        canvas.footnote(inside, warning.unwrap_or_else(|| variables(view.workspace.shown())));
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        paste_paths(text, None, None, cx);
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, usize::MAX)
    }
}

/// The paths as they are drawn. An editor that is still empty has a row, but is no path yet.
struct Rows {
    paths: Vec<(PathKind, String)>,
    edited: Option<usize>,
    /// Whether the rows are those that the warnings count.
    are_assessed: bool,
}

impl Rows {
    fn of(workspace: &Workspace) -> Self {
        let mut draft = workspace.draft().clone();
        let Some(Edit::PutPaths { replaced, paths }) = workspace.pending_edit() else {
            return Self { paths: draft.paths().to_vec(), edited: None, are_assessed: true };
        };

        let edited = draft.put_paths(*replaced, paths.iter().cloned());
        let are_assessed = paths.iter().all(|(_, path)| !path.is_empty());
        Self { paths: draft.paths().to_vec(), edited: Some(edited), are_assessed }
    }

    /// Returns the part of the row that the warning leaves.
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, index: usize, view: &View<'_>) -> Rect {
        let (kind, path) = &self.paths[index];
        let path = printable(&canvas.veil.over(path)).into_owned();
        canvas.hit(area, Target::Item(index));

        let mut left = area;
        if let Some(warning) = warnings::of(Field::Path(index), view).filter(|_| self.are_assessed) {
            let key = Line::from(warning.key);
            let room = usize::from(area.width).saturating_sub(KIND_WIDTH + path.width() + key.width() + 4);
            let words = fit::line(warning.words.into(), room.max(LEAST_WARNING_WIDTH));
            left = canvas.right(area, [words.spans, key.spans].concat());
        }

        if self.edited == Some(index) {
            canvas.line(left, span(KEY, kind.name()));
            canvas.inline_row = indented(left, KIND_WIDTH);
        } else {
            canvas.line(left, span(FAINT, kind.name()));
            canvas.line(indented(left, KIND_WIDTH), with_variables(&path));
        }
        left
    }
}

fn draw_without_paths(canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
    let mut buttons = vec![
        marks::button(Global::AddPrefix, "prefix   "),
        marks::button(Global::AddObject, "object   "),
        marks::button(Global::Browse, "browse   "),
    ];

    if view.workspace.draft().is_whole_bucket() {
        let left = canvas.right(row(area, 0), warnings::line(Field::Paths, view).unwrap_or_default());
        canvas.line(left, vec![span(BAD.bold(), "! whole bucket"), span(FAINT, "  no path limits it")]);
    } else {
        canvas.line(area, span(FAINT, "no path yet"));
        buttons.push(marks::button(Global::WholeBucket, "the whole bucket"));
    }
    canvas.buttons(row(area, 1), buttons);
}

fn tally(cursor: usize, length: usize, shown: &Assessment) -> Span<'static> {
    let warned = match shown.warnings.iter().filter(|warning| matches!(warning.field, Field::Path(_))).count()
    {
        0 => String::new(),
        warnings => format!(", {}", count(warnings, "warning")),
    };
    span(FAINT, format!(" {} of {length}{warned} ", cursor + 1))
}

fn with_variables(mut path: &str) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    while let Some(start) = path.find("${")
        && let Some(length) = path[start..].find('}')
    {
        let (before, variable) = (&path[..start], &path[start..=start + length]);
        let is_escaped = before.ends_with('$');
        spans.extend([span(PLAIN, before), span(if is_escaped { PLAIN } else { ACCENT }, variable)]);
        path = &path[start + length + 1..];
    }

    spans.push(span(PLAIN, path));
    spans
}

fn variables(shown: &Assessment) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    for name in shown.variables.iter().take(MOST_VARIABLES_SHOWN) {
        let value = match shown.draft.values.get(name) {
            Some(value) if !value.is_empty() => span(STRONG, value),
            _ => span(FAINT, "?"),
        };
        spans.extend([span(ACCENT, name), span(FAINT, " = "), value, span(PLAIN, "  ")]);
    }

    if !spans.is_empty() {
        spans.extend(marks::key_hint(Global::Variables, "fill"));
    }
    spans
}
