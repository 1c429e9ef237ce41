//! Columns of short items, in which the cursor is on one cell.

use super::boxes::scrollbar;
use crate::app::tui::prelude::*;
use ratatui::layout::Constraint;
use ratatui::widgets::{Row, Table};

pub(crate) struct Grid {
    pub columns: Vec<(Constraint, Vec<Line<'static>>)>,
    /// Its column and its row.
    pub selected: Option<(usize, usize)>,
}

/// Where the last frame drew the cells.
#[derive(Default)]
pub(crate) struct GridState {
    rows: Cursor,
    columns: Vec<Rect>,
}

impl GridState {
    /// Its column and its row.
    pub fn cell_at(&self, position: Position) -> Option<(usize, usize)> {
        self.columns.iter().position(|column| column.contains(position)).zip(self.rows.row_at(position))
    }
}

impl StatefulWidget for Grid {
    type State = GridState;

    fn render(self, area: Rect, buffer: &mut Buffer, state: &mut GridState) {
        let widths = || self.columns.iter().map(|(width, _)| *width);
        let length = self.columns.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        state.columns = Layout::horizontal(widths()).split(area).to_vec();
        state.rows.index = self.selected.map_or(0, |(_, row)| row);
        let shown = state.rows.scroll_into(area, length);

        let cell = |column: usize, row: usize| {
            let mut line = self.columns[column].1.get(row).cloned().unwrap_or_default();
            let is_selected = self.selected == Some((column, row));
            line.spans.insert(0, span(FOCUS, if is_selected { "› " } else { "  " }));
            fit::line(line.style(if is_selected { FOCUS } else { PLAIN }), state.columns[column].width.into())
        };
        let rows = shown.clone().map(|row| Row::new((0..self.columns.len()).map(|column| cell(column, row))));

        Widget::render(Table::new(rows, widths()).column_spacing(0), area, buffer);
        scrollbar(area, shown.start, length, buffer);
    }
}
