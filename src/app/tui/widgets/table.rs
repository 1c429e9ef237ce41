//! The table behind every list. It may have 100,000 rows, so it asks only for those in sight.

use super::boxes::scrollbar;
use crate::app::tui::prelude::*;
use ratatui::layout::Constraint::{self};
use ratatui::widgets::{HighlightSpacing, Row, Table, TableState};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

const MARKER: &str = "› ";
const GAP: u16 = 2;

/// A place in a list, and what the last frame showed of that.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub index: usize,
    shown: Range<usize>,
    area: Rect,
}

impl Cursor {
    pub fn step(&mut self, by: isize, length: usize) {
        self.index = self.index.saturating_add_signed(by).min(length.saturating_sub(1));
    }

    pub fn shown(&self) -> Range<usize> {
        self.shown.clone()
    }

    /// Where the row was drawn.
    pub fn area_of(&self, index: usize) -> Option<Rect> {
        self.area.rows().nth(index.checked_sub(self.shown.start)?)
    }

    pub fn row_at(&self, position: Position) -> Option<usize> {
        self.shown().zip(self.area.rows()).find(|(_, row)| row.contains(position)).map(|(index, _)| index)
    }

    /// Goes to the row. A click on the row that was selected already counts as Enter.
    pub fn click(&mut self, position: Position) -> Option<Key> {
        let index = self.row_at(position)?;
        (std::mem::replace(&mut self.index, index) == index).then_some(Key::Enter)
    }

    /// Scrolls no more than it takes to have the cursor's row in the area.
    pub fn scroll_into(&mut self, area: Rect, length: usize) -> Range<usize> {
        let height = usize::from(area.height);
        let first = self.shown.start.min(self.index).max((self.index + 1).saturating_sub(height));
        let first = first.min(length.saturating_sub(height));

        (self.shown, self.area) = (first..length.min(first + height), area);
        self.shown()
    }
}

pub(crate) struct LongTable<'a> {
    /// A column of `Length(0)` is left out.
    widths: Vec<Constraint>,
    length: usize,
    cells: Box<dyn Fn(usize) -> Vec<Line<'static>> + 'a>,
    header: Option<Vec<Line<'static>>>,
    shows_cursor: bool,
}

impl<'a> LongTable<'a> {
    pub fn new(
        widths: impl Into<Vec<Constraint>>,
        length: usize,
        cells: impl Fn(usize) -> Vec<Line<'static>> + 'a,
    ) -> Self {
        Self { widths: widths.into(), length, cells: Box::new(cells), header: None, shows_cursor: true }
    }

    /// The column that it is sorted by gets an arrow.
    pub fn header(self, names: &[&str], sorted_by: Option<usize>) -> Self {
        let heading = |(column, name): (usize, &&str)| match sorted_by {
            Some(sorted) if sorted == column => span(STRONG, format!("{name}▾")).into(),
            _ => span(FAINT, name).into(),
        };
        Self { header: Some(names.iter().enumerate().map(heading).collect()), ..self }
    }

    pub fn cursor_if(self, shows_cursor: bool) -> Self {
        Self { shows_cursor, ..self }
    }

    pub fn len(&self) -> usize {
        self.length
    }
}

impl StatefulWidget for LongTable<'_> {
    type State = Cursor;

    fn render(self, area: Rect, buffer: &mut Buffer, cursor: &mut Cursor) {
        let [_, rows] = Layout::vertical([Length(self.header.is_some().into()), Fill(1)]).areas(area);
        let shown = cursor.scroll_into(rows, self.length);
        let selected = Some(cursor.index).filter(|index| self.shows_cursor && shown.contains(index));

        // A cell that is too long keeps both its ends, so the widths are settled here.
        let is_there = |width: &Constraint| *width != Length(0);
        let columns = Layout::horizontal(self.widths.iter().copied().filter(is_there)).spacing(GAP);
        let columns = columns.split(Rect { width: area.width.saturating_sub(MARKER.width() as u16), ..area });
        let row = |cells: Vec<Line<'static>>| {
            let cells = cells.into_iter().zip(&self.widths).filter(|(_, width)| is_there(width));
            Row::new(cells.zip(&*columns).map(|((cell, _), column)| fit::middle(cell, column.width.into())))
        };

        let style = |index| if Some(index) == selected { FOCUS } else { PLAIN };
        let lines = shown.clone().map(|index| row((self.cells)(index)).style(style(index)));
        let mut table = Table::new(lines, columns.iter().map(|column| Length(column.width)))
            .column_spacing(GAP)
            .highlight_symbol(MARKER)
            .highlight_spacing(HighlightSpacing::Always);
        if let Some(header) = self.header.clone() {
            table = table.header(row(header));
        }

        let mut state = TableState::new().with_selected(selected.map(|index| index - shown.start));
        StatefulWidget::render(table, area, buffer, &mut state);
        scrollbar(rows, shown.start, self.length, buffer);
    }
}

/// The place `by` steps from `index` in a ring of `length` places.
pub(crate) fn wrapped(index: usize, by: isize, length: usize) -> usize {
    (index as isize + by).rem_euclid(length as isize) as usize
}
