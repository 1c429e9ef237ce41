//! The few drawing operations that every panel and dialog shares.

use super::fit;
use super::theme::{self, ACCENT, FAINT, KEY, PLACEHOLDER, PLAIN, STRONG, span};
use crate::text::{printable, safe};
use crate::tui::state::{Panel, State, Target};
use crate::tui::widgets::Field;
use ratatui::Frame;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub(super) struct Canvas<'a, 'b> {
    frame: &'a mut Frame<'b>,
    pub targets: Vec<(Rect, Target)>,
    /// Whether what is being drawn takes the keys, and so gets the terminal's cursor.
    pub is_on_top: bool,
}

/// Row `index` of an area, which has no height if the area lacks it.
pub(super) fn row(area: Rect, index: usize) -> Rect {
    Rect { y: area.y.saturating_add(index as u16), height: 1, ..area }.intersection(area)
}

/// What is left of an area without its first rows.
pub(super) fn below(area: Rect, rows: u16) -> Rect {
    Rect { y: area.y + rows.min(area.height), height: area.height.saturating_sub(rows), ..area }
}

/// What is left of an area without its first columns.
pub(super) fn indented(area: Rect, columns: usize) -> Rect {
    let columns = columns.min(area.width.into()) as u16;
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

impl<'a, 'b> Canvas<'a, 'b> {
    pub fn new(frame: &'a mut Frame<'b>) -> Self {
        Self { frame, targets: Vec::new(), is_on_top: false }
    }

    /// Draws one line, cut to fit, and returns the cells that it took.
    pub fn line<'t>(&mut self, area: Rect, line: impl Into<Line<'t>>) -> Rect {
        let mut line = line.into();
        // The last guard: whatever a caller forgot, no control character becomes a cell.
        for span in line.spans.iter_mut().filter(|span| crate::text::has_invisible(&span.content)) {
            span.content = printable(&span.content).into_owned().into();
        }
        let line = fit::line(line, area.width.into());
        let taken = Rect { width: line.width() as u16, height: 1, ..area }.intersection(area);
        self.frame.render_widget(Clear, taken);
        self.frame.render_widget(line, taken);
        taken
    }

    pub fn lines<'t>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'t>>) {
        for (index, line) in lines.into_iter().take(area.height.into()).enumerate() {
            self.line(row(area, index), line);
        }
    }

    /// Draws at the right edge, and returns what is left of the row, less a gap.
    pub fn right<'t>(&mut self, area: Rect, line: impl Into<Line<'t>>) -> Rect {
        let line = line.into();
        if line.width() == 0 {
            return area;
        }
        let free = usize::from(area.width).saturating_sub(line.width());
        self.line(indented(area, free), line);
        Rect { width: (free as u16).saturating_sub(2), ..area }
    }

    /// Draws pieces side by side, each with what a click on it does.
    pub fn buttons(
        &mut self,
        mut area: Rect,
        pieces: impl IntoIterator<Item = (Vec<Span<'static>>, Option<Target>)>,
    ) {
        for (spans, target) in pieces {
            let taken = self.line(area, spans);
            self.targets.extend(target.map(|target| (taken, target)));
            area = indented(area, taken.width.into());
        }
    }

    pub fn hit(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }

    /// Reverse video in the terminal's own colours, a cell wider than the text on each side.
    pub fn select(&mut self, area: Rect) {
        let area = Rect { x: area.x.saturating_sub(1), width: area.width + 2, ..area };
        self.frame.buffer_mut().set_style(area, theme::SELECTED.fg(ratatui::style::Color::Reset).not_dim());
    }

    /// Puts what lies under a dialog into the background.
    pub fn fade(&mut self, area: Rect) {
        self.frame
            .buffer_mut()
            .set_style(area, FAINT.fg(ratatui::style::Color::Reset).not_bold().not_reversed());
    }

    /// A rounded box. Returns its inside, and the free part of its top border.
    pub fn boxed(&mut self, area: Rect, border: Style, title: Vec<Span<'static>>) -> (Rect, Rect) {
        self.frame.render_widget(Clear, area);
        self.frame
            .render_widget(Block::bordered().border_type(BorderType::Rounded).border_style(border), area);
        let top = row(area, 0).inner(Margin::new(1, 0));
        let taken = self.line(top, padded(title));
        (area.inner(Margin::new(2, 1)), indented(top, taken.width.into()))
    }

    pub fn panel(&mut self, area: Rect, panel: Panel, name: &str, state: &State) -> (Rect, Rect) {
        self.hit(area, Target::Panel(panel));
        let (border, title) = if state.panel == panel { (ACCENT, KEY.reversed()) } else { (FAINT, STRONG) };
        let number = span(if state.panel == panel { title } else { KEY }, format!("{} ", panel as usize + 1));
        let (inside, top) = self.boxed(area, border, vec![number, span(title, name)]);
        if state.panel == panel {
            self.frame
                .buffer_mut()
                .set_style(Rect { x: area.x + 1, width: top.x - area.x - 1, ..top }, title);
        }
        (inside, top)
    }

    /// A box in the middle of `over`, with that much room inside if it fits.
    pub fn dialog(&mut self, over: Rect, title: &str, width: u16, height: usize) -> Rect {
        let height = height.min(over.height.into()) as u16 + 2;
        // Scraps of the form on each side would only be noise, so it spans all but a very wide one.
        let width = if over.width <= 100 { over.width } else { width + 4 };
        let area = over.centered(Constraint::Length(width), Constraint::Length(height));
        self.boxed(area, ACCENT, vec![span(KEY, title)]).0
    }

    /// Writes into the bottom border of the box around `inside`.
    pub fn footnote(&mut self, inside: Rect, spans: Vec<Span<'static>>) {
        if !spans.is_empty() {
            let text = fit::line(spans.into(), inside.width.into());
            self.line(
                Rect { x: inside.x - 1, y: inside.bottom(), width: inside.width + 2, height: 1 },
                padded(text.spans),
            );
        }
    }

    /// Marks on the right border of the box around `inside` which part of a longer list is shown.
    pub fn scrollbar(&mut self, inside: Rect, shown: &Range<usize>, length: usize) {
        if shown.len() < length && !inside.is_empty() {
            let height = usize::from(inside.height);
            let size = (shown.len() * height / length).max(1);
            let first = shown.start * (height - size) / (length - shown.len());
            let track = Rect { x: inside.right() + 1, width: 1, ..inside };
            for index in first..first + size {
                self.line(row(track, index), span(ACCENT, "┃"));
            }
        }
    }

    /// A text field, scrolled to keep its cursor in sight.
    pub fn field(&mut self, area: Rect, field: &Field, placeholder: &str, has_focus: bool) {
        let (before, after) = match field {
            Field::Plain(_) => field.halves(),
            Field::Masked(secret) => return self.masked(area, secret.expose(), placeholder, has_focus),
        };
        let before = fit::tail(
            &printable(before),
            usize::from(area.width).saturating_sub(if after.is_empty() { 1 } else { 4 }),
        );
        let shown = if field.text().is_empty() {
            span(PLACEHOLDER, placeholder)
        } else {
            span(STRONG, format!("{before}{}", printable(after)))
        };
        self.line(area, shown);
        self.cursor(area, before.width(), has_focus);
    }

    /// Dots and a count. Only a URL, which no secret looks like, is shown.
    fn masked(&mut self, area: Rect, text: &str, placeholder: &str, has_focus: bool) {
        const MOST_DOTS: usize = 32;
        let is_url = text.starts_with("http") && text.contains(".r2.") && !text.contains('?');
        let length = text.chars().count();
        let shown = if is_url {
            fit::tail(&safe(text), usize::from(area.width).saturating_sub(1))
        } else {
            "•".repeat(length.min(MOST_DOTS))
        };
        let count = if is_url { String::new() } else { format!("  {length}") };
        self.line(
            area,
            vec![span(PLAIN, &shown), span(PLACEHOLDER, if text.is_empty() { placeholder } else { &count })],
        );
        self.cursor(area, shown.width(), has_focus);
    }

    fn cursor(&mut self, area: Rect, column: usize, has_focus: bool) {
        if has_focus && self.is_on_top && !area.is_empty() {
            self.frame.set_cursor_position(indented(area, column).as_position());
        }
    }
}

fn padded(spans: Vec<Span<'_>>) -> Vec<Span<'_>> {
    [vec![Span::raw(" ")], spans, vec![Span::raw(" ")]].concat()
}
