//! Rows with a cursor.

use super::canvas::{Canvas, Target, below, row};
use super::cursor::Cursor;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use std::ops::Range;

const MOST_NOTE_ROWS: usize = 4;

/// A row's text at the left edge, and at the right.
#[derive(Default)]
pub(crate) struct Row {
    pub left: Vec<Span<'static>>,
    pub right: Vec<Span<'static>>,
}

/// Asks only for the rows that are in sight, and returns which those are.
pub(crate) fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    cursor: &Cursor,
    length: usize,
    row_at: impl Fn(usize) -> Row,
) -> Range<usize> {
    let shown = cursor.window(length, area.height.into());
    for (place, index) in shown.clone().enumerate() {
        let (area, Row { left, right }) = (row(area, place), row_at(index));
        let rest = canvas.right(area, right);
        canvas.name(rest, left);

        canvas.hit(area, Target::Item(index));
        if index == cursor.index {
            canvas.select(area);
        }
    }

    canvas.scrollbar(area, &shown, length);
    shown
}

/// Fills the end of `area` with a note, and returns what is left above it.
pub(crate) fn note_below(canvas: &mut Canvas<'_>, area: Rect, note: Vec<Line<'static>>) -> Rect {
    let height = area.height.saturating_sub(note.len().min(MOST_NOTE_ROWS) as u16);
    canvas.lines(below(area, height), note);
    Rect { height, ..area }
}
