//! The Paths panel, with the path editor in its row.

use super::canvas::{Canvas, indented, row};
use super::theme::{ACCENT, FAINT, KEY, PLAIN, STRONG, span};
use super::{fit, panels};
use crate::policy::PathKind;
use crate::policy::lint::Field;
use crate::text::{count, printable};
use crate::tui::keymap::{self, Command};
use crate::tui::state::{Dialog, Panel, PathEditor, State, Target};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

const KIND_WIDTH: usize = 8;
const LEAST_WARNING_WIDTH: usize = 18;

pub(super) fn draw(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (inside, top) = canvas.panel(area, Panel::Paths, "Paths", state);
    let editor = if let Some(Dialog::Path(editor)) = state.dialogs.first() { Some(editor) } else { None };
    // While the editor is empty its row is not a path yet, so the rows are laid out here.
    let mut draft = state.draft.clone();
    let edited =
        editor.map(|editor| draft.put_path(editor.index, editor.kind, editor.field.text().to_owned()));
    let has_warnings = editor.is_none_or(|editor| !editor.field.text().is_empty());
    let (paths, cursor) = (&draft.paths, edited.unwrap_or(state.path_cursor.index));
    if paths.is_empty() {
        whole_bucket(canvas, inside, state);
        return;
    }
    let shown = state.path_cursor.window_around(cursor, paths.len(), inside.height.into());
    for (place, index) in shown.clone().enumerate() {
        let (area, (kind, path)) = (row(inside, place), &paths[index]);
        canvas.hit(area, Target::Path(index));
        let warning = panels::warning(state, Field::Path(index)).filter(|_| has_warnings);
        let left = path_row(canvas, area, *kind, path, warning, editor.filter(|_| edited == Some(index)));
        if state.panel == Panel::Paths && state.dialogs.is_empty() && index == cursor {
            canvas.select(left);
        }
    }
    canvas.scrollbar(inside, &shown, paths.len());
    if shown.len() < paths.len() {
        let warned = state
            .assessment
            .warnings
            .iter()
            .filter(|warning| matches!(warning.field, Field::Path(_)))
            .count();
        let warned = if warned > 0 { format!(", {}", count(warned, "warning")) } else { String::new() };
        canvas.right(top, span(FAINT, format!(" {} of {}{warned} ", cursor + 1, paths.len())));
    }
    canvas.footnote(
        inside,
        panels::warning_line(state, Field::Paths)
            .filter(|_| has_warnings)
            .unwrap_or_else(|| variables(state)),
    );
}

fn whole_bucket(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let left = canvas.right(row(area, 0), panels::warning_line(state, Field::Paths).unwrap_or_default());
    canvas.line(left, vec![span(STRONG, "whole bucket"), span(FAINT, "  no path limits it")]);
    let hint = |command, words: &str| {
        (vec![span(KEY, keymap::key_for(command)), span(FAINT, words)], Some(Target::Run(command)))
    };
    let hints = [
        hint(Command::AddPrefix, " add a prefix   "),
        hint(Command::AddObject, " add an object   "),
        hint(Command::Browse, " browse the bucket"),
    ];
    canvas.buttons(row(area, 1), hints);
}

/// Returns the part of the row that the warning leaves.
fn path_row(
    canvas: &mut Canvas<'_, '_>,
    area: Rect,
    kind: PathKind,
    path: &str,
    warning: Option<(Vec<Span<'static>>, Vec<Span<'static>>)>,
    editor: Option<&PathEditor>,
) -> Rect {
    let path = printable(path);
    let left = warning.map_or(area, |(words, key)| {
        let key = Line::from(key);
        let room = usize::from(area.width).saturating_sub(KIND_WIDTH + path.width() + key.width() + 4);
        canvas.right(area, [fit::line(words.into(), room.max(LEAST_WARNING_WIDTH)).spans, key.spans].concat())
    });
    canvas.line(left, span(if editor.is_some() { KEY } else { FAINT }, kind.name()));
    let placeholder = if kind == PathKind::Prefix { "photos/ or users/${user}/" } else { "reports/2026.pdf" };
    match editor {
        Some(editor) => canvas.field(indented(left, KIND_WIDTH), &editor.field, placeholder, true),
        None => drop(canvas.line(indented(left, KIND_WIDTH), with_variables(&path))),
    }
    left
}

fn with_variables(mut path: &str) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    while let Some((start, length)) =
        path.find("${").and_then(|start| Some((start, path[start..].find('}')? + 1)))
    {
        let is_escaped = path[..start].ends_with('$');
        spans.extend([
            span(PLAIN, &path[..start]),
            span(if is_escaped { PLAIN } else { ACCENT }, &path[start..start + length]),
        ]);
        path = &path[start + length..];
    }
    spans.push(span(PLAIN, path));
    spans
}

fn variables(state: &State) -> Vec<Span<'static>> {
    let assessment = &state.assessment;
    let value = |name: &String| {
        let value = assessment.vars.get(name).filter(|value| !value.is_empty());
        [
            span(ACCENT, name),
            span(FAINT, " = "),
            value.map_or(span(FAINT, "?"), |value| span(STRONG, value)),
            span(PLAIN, "  "),
        ]
    };
    let mut spans: Vec<_> = assessment.variables.iter().take(20).flat_map(value).collect();
    if !spans.is_empty() {
        spans.extend([span(KEY, keymap::key_for(Command::Variables)), span(PLAIN, " fill")]);
    }
    spans
}
