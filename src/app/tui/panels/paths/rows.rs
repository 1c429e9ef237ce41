//! One row of the Paths panel: the path, what it matches, and its warning.

use super::matches;
use crate::app::tui::component::View;
use crate::app::tui::panels::warnings;
use crate::app::tui::widgets::theme::{ACCENT, FAINT, NAME, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Target, fit, indented, marks};
use crate::app::tui::workspace::{Draft, Edit, Workspace};
use crate::policy::PathKind;
use crate::policy::lint::{Field, Kind};
use crate::text::printable;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

const KIND_WIDTH: usize = 8;
const GAP: usize = 3;
const LEAST_WARNING_WIDTH: usize = 18;

/// The paths as they are drawn. An editor that is still empty has a row, but is no path yet.
pub(super) struct Rows<'a> {
    draft: Cow<'a, Draft>,
    pub edited: Option<usize>,
    /// Whether the rows are those that the warnings count.
    pub are_assessed: bool,
}

impl<'a> Rows<'a> {
    pub fn of(workspace: &'a Workspace) -> Self {
        let mut draft = Cow::Borrowed(workspace.draft());
        let Some(Edit::PutPaths { replaced, paths }) = workspace.pending_edit() else {
            return Self { draft, edited: None, are_assessed: true };
        };

        let edited = draft.to_mut().put_paths(*replaced, paths.iter().cloned());
        let are_assessed = paths.iter().all(|(_, path)| !path.is_empty());
        Self { draft, edited: Some(edited), are_assessed }
    }

    pub fn paths(&self) -> &[(PathKind, String)] {
        self.draft.paths()
    }

    /// Returns the part of the row that shows the selection.
    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, index: usize, view: &View<'_>) -> Rect {
        let (kind, path) = &self.paths()[index];
        let path = printable(&canvas.veil.over(path)).into_owned();
        canvas.hit(area, Target::Item(index));

        let room = usize::from(area.width).saturating_sub(KIND_WIDTH + path.width() + GAP);
        let left = canvas.right(area, self.remarks(index, room, view));

        if self.edited == Some(index) {
            canvas.line(left, span(ACCENT.bold(), kind.name()));
            canvas.inline_row = indented(left, KIND_WIDTH);
        } else {
            canvas.line(left, span(FAINT, kind.name()));
            canvas.name(indented(left, KIND_WIDTH), with_variables(&path));
        }

        // A warning keeps its colour in the selected row.
        if warnings::of(Field::Path(index), view).is_some() { left } else { area }
    }

    /// A warning may cut the path short. A count is shown only where it fits.
    fn remarks(&self, index: usize, room: usize, view: &View<'_>) -> Vec<Span<'static>> {
        let found = matches::of(&self.paths()[index], view.workspace);

        let mut spans = Vec::new();
        if let Some(mut warning) = warnings::of(Field::Path(index), view).filter(|_| self.are_assessed) {
            // Real neighbours say more than a made-up one.
            if let Some(words) =
                found.and_then(matches::neighbours_in_words).filter(|_| warning.kind == Kind::OpenPrefix)
            {
                warning.words = marks::marked(warnings::mood_of(warning.kind), &words);
            }

            let room_for_words =
                room.saturating_sub(Line::from(warning.key.clone()).width()).max(LEAST_WARNING_WIDTH);
            spans = [fit::line(warning.words.into(), room_for_words).spans, warning.key].concat();
        }

        let gap = if spans.is_empty() { "" } else { "  " };
        let count = found.map(|found| span(FAINT, format!("{}{gap}", matches::in_words(found))));
        let taken: usize = spans.iter().map(Span::width).sum();
        count.filter(|count| taken + count.width() <= room).into_iter().chain(spans).collect()
    }
}

fn with_variables(mut path: &str) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    while let Some(start) = path.find("${")
        && let Some(length) = path[start..].find('}')
    {
        let (before, variable) = (&path[..start], &path[start..=start + length]);
        let is_escaped = before.ends_with('$');
        spans.extend([span(PLAIN, before), span(if is_escaped { PLAIN } else { NAME }, variable)]);
        path = &path[start + length + 1..];
    }

    spans.push(span(PLAIN, path));
    spans
}
