//! A list that filters as you type. The library, the history and the trash add the details of the selected row.

use crate::app::tui::prelude::*;
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use unicode_width::UnicodeWidthStr;

/// Longer queries match nothing that is listed, and would only be slow.
const MAX_QUERY_CHARS: usize = 128;
/// From here the details stand beside the table.
const SIDE_BY_SIDE_WIDTH: u16 = 160;
const DETAILS_WIDTH: u16 = 68;
const LEAST_DETAILS_HEIGHT: u16 = 6;

pub(crate) struct Search {
    pub query: Field,
    pub cursor: Cursor,
}

impl Default for Search {
    fn default() -> Self {
        Self { query: Field::name(""), cursor: Cursor::default() }
    }
}

impl Search {
    pub fn text(&self) -> &str {
        self.query.text().trim()
    }

    /// The line that is typed in, with a tally at its right.
    pub fn draw_query(
        &self,
        frame: &mut Frame<'_>,
        area: Rect,
        [placeholder, tally]: [&str; 2],
        view: &View<'_>,
    ) {
        let widths = [Length(1), Fill(1), Length(tally.width() as u16)];
        let [mark, query, end] = Layout::horizontal(widths).spacing(1).areas(Rect { height: 1, ..area });

        frame.render_widget(span(ACCENT, "/"), mark);
        self.query.draw(frame, query, placeholder, view.has_keyboard);
        frame.render_widget(span(FAINT, tally), end);
    }
}

/// A table that fills the screen.
pub(crate) struct SearchTable<'a> {
    pub title: &'a str,
    pub placeholder: &'a str,
    pub tally: String,
    pub table: LongTable<'a>,
    /// In place of a table with no rows.
    pub if_empty: Finding,
    pub details: Option<Details<'a>>,
}

/// About the selected row.
pub(crate) struct Details<'a> {
    pub heading: String,
    pub footnote: String,
    /// For that width. What does not fit is cut off.
    pub lines: Box<dyn Fn(u16) -> Vec<Line<'static>> + 'a>,
}

impl SearchTable<'_> {
    /// The width that the table will get.
    pub fn width_in(area: Rect) -> u16 {
        area.width - if area.width >= SIDE_BY_SIDE_WIDTH { DETAILS_WIDTH } else { 0 }
    }

    pub fn draw(self, frame: &mut Frame<'_>, area: Rect, search: &mut Search, view: &View<'_>) {
        // The details get the rows that a short table leaves.
        let most = area.height - LEAST_DETAILS_HEIGHT.max(area.height / 3);
        let height = (self.table.len() + 5).clamp(8, most.max(8).into()) as u16;
        let [list, beside] = match area.width {
            SIDE_BY_SIDE_WIDTH.. => Layout::horizontal([Fill(1), Length(DETAILS_WIDTH)]).areas(area),
            _ => Layout::vertical([Length(height), Fill(1)]).areas(area),
        };

        let list = if self.details.is_some() { list } else { area };
        let inside = boxes::draw(frame, list, pane(span(FOCUS, self.title), true), Line::default());
        let gap = u16::from(list.height > 10);
        let [query, rows] = Layout::vertical([Length(1), Fill(1)]).spacing(gap).areas(inside);
        search.draw_query(frame, query, [self.placeholder, &self.tally], view);

        if self.table.len() == 0 {
            frame.render_widget(Paragraph::new(prose::finding(&self.if_empty, rows.width)), rows);
        } else {
            frame.render_stateful_widget(self.table, rows, &mut search.cursor);
        }

        if let Some(Details { heading, footnote, lines }) = self.details {
            let title = span(STRONG, fit::tail(&heading, usize::from(beside.width) - 4));
            let inside = boxes::draw(frame, beside, pane(title, false), span(FAINT, footnote).into());
            frame.render_widget(prose::clipped(lines(inside.width), inside.height), inside);
        }
    }
}

/// How well a text fits the query, if its letters are there in order.
pub(crate) fn fuzzy_scorer(query: &str) -> impl FnMut(&str) -> Option<u32> + use<> {
    let query: String = query.chars().take(MAX_QUERY_CHARS).collect();
    let pattern = Pattern::new(&query, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
    let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());

    move |text| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher)
}
