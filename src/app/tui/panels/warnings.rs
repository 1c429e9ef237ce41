//! How a panel shows a warning, and which one the fix key acts on.

use crate::app::tui::commands::Command;
use crate::app::tui::component::View;
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{PLAIN, WARNING_CHIP, span};
use crate::app::tui::widgets::{Canvas, indented, marks};
use crate::app::tui::workspace::Workspace;
use crate::policy::lint::{Field, Kind, Lint};
use ratatui::layout::{Margin, Rect};
use ratatui::text::Span;

pub(super) struct Shown {
    pub kind: Kind,
    pub words: Vec<Span<'static>>,
    /// Empty unless the fix key acts on this warning.
    pub key: Vec<Span<'static>>,
}

/// The one in focus, or else the first that has a fix.
pub(super) fn to_fix(workspace: &Workspace, focus: Panel, selected_path: usize) -> Option<usize> {
    let is_in_focus = |warning: &Lint| match warning.field {
        Field::Path(index) => focus == Panel::Paths && index == selected_path,
        Field::Paths => focus == Panel::Paths,
        Field::Operations => focus == Panel::Operations,
        Field::Ttl => focus == Panel::Lifetime,
    };

    let warnings = &workspace.shown().lints;
    let in_focus = warnings.iter().position(|warning| warning.fix.is_some() && is_in_focus(warning));
    in_focus.or_else(|| warnings.iter().position(|warning| warning.fix.is_some()))
}

/// The field's warning that the fix key acts on, or else its first.
pub(super) fn of(field: Field, view: &View<'_>) -> Option<Shown> {
    let warnings = &view.workspace.shown().lints;
    let to_fix =
        view.warning_to_fix.and_then(|index| warnings.get(index)).filter(|warning| warning.field == field);
    let warning = to_fix.or_else(|| warnings.iter().find(|warning| warning.field == field))?;

    let key = to_fix.map(|_| [vec![span(PLAIN, "  ")], marks::key_hint(Command::Fix, "fix")].concat());
    Some(Shown {
        kind: warning.kind,
        words: marks::marked(mood_of(warning.kind), &warning.brief),
        key: key.unwrap_or_default(),
    })
}

pub(super) fn mood_of(kind: Kind) -> Mood {
    if kind.is_error() { Mood::Bad } else { Mood::Warning }
}

pub(super) fn line(field: Field, view: &View<'_>) -> Option<Vec<Span<'static>>> {
    of(field, view).map(|shown| [shown.words, shown.key].concat())
}

/// For a panel with one line of text, of which `rest` is free: in its border if it has one. Returns what is still free.
pub(super) fn draw_below_or_beside(
    canvas: &mut Canvas<'_>,
    panel: Rect,
    rest: Rect,
    warning: Option<Vec<Span<'static>>>,
) -> Rect {
    let warning = warning.unwrap_or_default();
    if panel.height > 1 {
        canvas.footnote(panel.inner(Margin::new(2, 1)), warning);
        return rest;
    }

    let taken = canvas.line(rest, warning);
    indented(rest, usize::from(taken.width) + 1)
}

/// For a folded panel, which has no room for the words.
pub(super) fn draw_mark(
    canvas: &mut Canvas<'_>,
    area: Rect,
    is_own: impl Fn(Field) -> bool,
    view: &View<'_>,
) {
    if view.workspace.shown().lints.iter().any(|warning| is_own(warning.field)) {
        canvas.right(area, span(WARNING_CHIP, " ! "));
    }
}
