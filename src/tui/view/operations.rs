//! The Operations panel: four scopes, or the grid of single actions.

use super::canvas::{Canvas, below, indented, row};
use super::theme::{ACCENT, FAINT, GOOD, KEY, PLAIN, STRONG, span};
use super::{fit, panels};
use crate::policy::lint::Field;
use crate::policy::summary::client_hint;
use crate::policy::{ActionSet, Category, Scope};
use crate::tui::keymap::Command;
use crate::tui::state::{GridCell, Panel, State, Target, grid_column};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

pub(super) const HEIGHT: u16 = 11;
/// The longest name of the middle column runs on under the last, which is shorter.
const COLUMN_STARTS: [usize; 3] = [0, 25, 44];

pub(super) fn draw(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (inside, top) = canvas.panel(area, Panel::Operations, "Operations", state);
    let draft = &state.assessment.draft;
    let mode = |is_on: bool, name: &str| {
        let words = span(if is_on { STRONG } else { FAINT }, format!(" {name} "));
        (vec![span(PLAIN, " "), radio(is_on), words], (!is_on).then_some(Target::Run(Command::SwitchMode)))
    };
    canvas.buttons(
        indented(top, 2),
        [mode(draft.scope.is_some(), "scope"), mode(draft.scope.is_none(), "actions")],
    );
    let has_focus = state.panel == Panel::Operations && state.dialogs.is_empty();
    match draft.scope {
        Some(chosen) => scopes(canvas, inside, chosen, has_focus.then_some(state.scope_cursor.index)),
        None => actions(canvas, inside, state, has_focus),
    }
    let tip = || client_hint(draft.actions).map(|hint| vec![span(ACCENT, "tip "), span(PLAIN, hint)]);
    canvas.footnote(inside, panels::warning_line(state, Field::Operations).or_else(tip).unwrap_or_default());
}

fn radio(is_on: bool) -> Span<'static> {
    if is_on { span(KEY, "(•)") } else { span(FAINT, "( )") }
}

fn scopes(canvas: &mut Canvas<'_, '_>, area: Rect, chosen: Scope, cursor: Option<usize>) {
    for (index, scope) in Scope::ALL.into_iter().enumerate() {
        let name = span(if scope == chosen { STRONG } else { PLAIN }, format!(" {scope:19}"));
        canvas.line(row(area, index), vec![radio(scope == chosen), name, span(FAINT, scope.explanation())]);
        canvas.hit(row(area, index), Target::Scope(index));
    }
    cursor.inspect(|&index| canvas.select(row(area, index)));
    let covered = cursor.map_or(chosen, |index| Scope::ALL[index]).actions();
    let mut lines = Vec::new();
    for category in [Category::Read, Category::Write, Category::Multipart] {
        let is_covered = covered.has_all(category.actions());
        let mark = if is_covered { span(GOOD.bold(), "✓ ") } else { span(FAINT, "✗ ") };
        let mut label =
            vec![mark, span(if is_covered { PLAIN } else { FAINT }, format!("{:10}", category.name()))];
        let names = if is_covered { category.actions().names().join(" ") } else { "not covered".into() };
        for part in fit::wrap(&names, area.width - 12) {
            let start = std::mem::replace(&mut label, vec![span(PLAIN, " ".repeat(12))]);
            lines.push(Line::from([start, vec![span(FAINT, part)]].concat()));
        }
    }
    let coverage = below(area, Scope::ALL.len() as u16);
    canvas.lines(below(coverage, u16::from(lines.len() < coverage.height.into())), lines);
}

fn actions(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State, has_focus: bool) {
    let chosen = state.assessment.draft.actions;
    let spare = (usize::from(area.width) - 71).min(24) / 2;
    let mut selected = None;
    for (column, start) in COLUMN_STARTS.into_iter().enumerate() {
        for (index, cell) in grid_column(column).into_iter().enumerate() {
            let taken =
                canvas.line(indented(row(area, index), start + spare * column), grid_cell(cell, chosen));
            canvas.hit(taken, Target::Grid(column, index));
            selected = selected.or((has_focus && state.grid_cursor == (column, index)).then_some(taken));
        }
    }
    selected.inspect(|&cell| canvas.select(cell));
    let (name, words) = match state.grid_cell() {
        GridCell::Heading(Category::Unconfirmed) => {
            ("Unconfirmed", "not known to work in a locally signed token".into())
        }
        GridCell::Heading(category) => {
            (category.name(), format!("all {} actions below", category.actions().iter().count()))
        }
        GridCell::Action(action) if action.category() == Category::Unconfirmed => {
            (action.name(), format!("{} (unconfirmed)", action.explanation()))
        }
        GridCell::Action(action) => (action.name(), action.explanation().to_owned()),
    };
    canvas.line(
        row(area, usize::from(area.height) - 1),
        vec![span(PLAIN, format!("{name}: ")), span(FAINT, words)],
    );
}

fn grid_cell(cell: GridCell, chosen: ActionSet) -> Vec<Span<'static>> {
    match cell {
        GridCell::Heading(category) => {
            let (all, on) = (category.actions(), category.actions().intersection(chosen));
            vec![
                span(STRONG.underlined(), category.name()),
                span(FAINT, format!(" {}/{}", on.iter().count(), all.iter().count())),
            ]
        }
        GridCell::Action(action) if chosen.contains(action) => {
            vec![span(KEY, "[x] "), span(STRONG, action.name())]
        }
        GridCell::Action(action) => vec![span(FAINT, "[ ] "), span(PLAIN, action.name())],
    }
}
