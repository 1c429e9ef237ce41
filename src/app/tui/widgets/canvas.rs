//! The few drawing operations that every panel and dialog shares.

use super::fit;
use super::theme::{self, ACCENT, FAINT, PLAIN, STRONG, span};
use crate::app::tui::commands::Command;
use crate::app::tui::key::Key;
use crate::app::tui::panel::Panel;
use crate::app::tui::veil::Veil;
use crate::text::{has_invisible, printable};
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Margin, Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use std::ops::Range;

const UNCOLOURED: Style = Style::new().fg(Color::Reset).bg(Color::Reset);
/// A dialog that would leave less at its sides takes the whole width.
const LEAST_MARGIN: u16 = 3;
/// Narrower scraps of the panels beside a dialog would only be noise.
const LEAST_SCRAP: u16 = 12;

/// Something on the screen that the mouse can hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Key(Key),
    Run(Command),
    Panel(Panel),
    /// A row, field or tab of the top dialog, or else of the panel that it lies in.
    Item(usize),
}

pub(crate) struct Canvas<'a> {
    buffer: &'a mut Buffer,
    pub veil: &'a Veil,
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Target)>,
    pub cursor: Option<Position>,
    /// The row that a panel has left for an inline dialog.
    pub inline_row: Rect,
}

/// Row `index` of an area, which has no height if the area lacks it.
pub(crate) fn row(area: Rect, index: usize) -> Rect {
    Rect { y: area.y.saturating_add(index as u16), height: 1, ..area }.intersection(area)
}

/// What is left of an area without its first rows.
pub(crate) fn below(area: Rect, rows: u16) -> Rect {
    Rect { y: area.y + rows.min(area.height), height: area.height.saturating_sub(rows), ..area }
}

/// What is left of an area without its first columns.
pub(crate) fn indented(area: Rect, columns: usize) -> Rect {
    let columns = columns.min(area.width.into()) as u16;
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

/// The width that a dialog over this area gets inside its border.
pub(crate) fn room(over: Rect, wanted: u16) -> u16 {
    wanted.min(over.width.saturating_sub(4))
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, veil: &'a Veil) -> Self {
        Self { buffer, veil, targets: Vec::new(), cursor: None, inline_row: Rect::ZERO }
    }

    /// Draws one line, cut to fit, and returns the cells that it took.
    pub fn line<'t>(&mut self, area: Rect, line: impl Into<Line<'t>>) -> Rect {
        self.fitted(area, line.into(), fit::line)
    }

    /// The same for a name or a path, whose end tells it from its siblings.
    pub fn name<'t>(&mut self, area: Rect, line: impl Into<Line<'t>>) -> Rect {
        self.fitted(area, line.into(), fit::middle)
    }

    fn fitted<'t>(&mut self, area: Rect, mut line: Line<'t>, cut: fn(Line<'t>, usize) -> Line<'t>) -> Rect {
        // The last guard: whatever a caller forgot, no secret and no control character becomes a cell.
        for span in &mut line.spans {
            if has_invisible(&span.content) || self.veil.hides(&span.content) {
                span.content = printable(&self.veil.over(&span.content)).into_owned().into();
            }
        }

        if let Some(taken) = self.plain_line(area, &line) {
            return taken;
        }

        let line = cut(line, area.width.into());
        let taken = Rect { width: line.width() as u16, height: 1, ..area }.intersection(area);
        self.clear(taken);
        line.render(taken, self.buffer);
        taken
    }

    /// The quick way, for a line that fits and has one column for each character.
    fn plain_line(&mut self, area: Rect, line: &Line<'_>) -> Option<Rect> {
        let width =
            u16::try_from(line.iter().map(|span| span.content.chars().count()).sum::<usize>()).ok()?;
        let taken = Rect { width, height: 1, ..area };
        let fits = taken.intersection(area).intersection(self.buffer.area) == taken;
        if !fits || !line.iter().all(|span| span.content.chars().all(is_one_column)) {
            return None;
        }

        let styled = line.iter().flat_map(|span| span.content.chars().map(|c| (c, span.style)));
        for (position, (c, style)) in taken.positions().zip(styled) {
            let cell = &mut self.buffer[position];
            cell.reset();
            cell.set_char(c).set_style(line.style.patch(style));
        }
        Some(taken)
    }

    pub fn lines<'t>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'t>>) {
        for (index, line) in lines.into_iter().take(area.height.into()).enumerate() {
            self.line(row(area, index), line);
        }
    }

    /// Down the left edge of `area`, between two columns.
    pub fn upright_rule(&mut self, area: Rect) {
        self.lines(area, (0..area.height).map(|_| span(FAINT, "│").into()));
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

    pub fn clear(&mut self, area: Rect) {
        Clear.render(area.intersection(self.buffer.area), self.buffer);
    }

    /// Reverse video in the terminal's own colours, a cell wider than the text on each side.
    pub fn select(&mut self, area: Rect) {
        let area = Rect { x: area.x.saturating_sub(1), width: area.width + 2, ..area };
        self.buffer.set_style(area, theme::SELECTED.patch(UNCOLOURED).not_dim());
    }

    /// For the other rows of a range that ends at the selected one.
    pub fn select_in_range(&mut self, area: Rect) {
        self.select(area);
        self.buffer.set_style(area.outer(Margin::new(1, 0)), ACCENT);
    }

    /// For what is about to be deleted. The blanks between its words stay as they are.
    pub fn strike_out(&mut self, area: Rect) {
        for position in area.intersection(self.buffer.area).positions() {
            let cell = &mut self.buffer[position];
            if cell.symbol() != " " {
                cell.set_style(Style::new().crossed_out());
            }
        }
    }

    /// Puts what lies under a dialog into the background.
    pub fn fade(&mut self, area: Rect) {
        self.buffer.set_style(area, UNCOLOURED.patch(theme::BACKDROP).not_bold().not_reversed());
    }

    /// A rounded box on blank cells. Returns its inside, and the free part of its top border.
    pub fn boxed(&mut self, area: Rect, border: Style, title: Vec<Span<'static>>) -> (Rect, Rect) {
        self.framed(area, Block::bordered().border_type(BorderType::Rounded).border_style(border), title)
    }

    fn framed(&mut self, area: Rect, frame: Block<'_>, title: Vec<Span<'static>>) -> (Rect, Rect) {
        frame.render(area, self.buffer);

        let top = row(area, 0).inner(Margin::new(1, 0));
        let taken = self.name(top, if title.is_empty() { title } else { padded(title) });
        (area.inner(Margin::new(2, 1)), indented(top, taken.width.into()))
    }

    /// Like [`boxed`](Self::boxed). In an area of one row the panel is folded, and its inside follows its name.
    pub fn panel(&mut self, area: Rect, panel: Panel, focus: Panel) -> (Rect, Rect) {
        self.hit(area, Target::Panel(panel));
        let title = vec![span(FAINT, format!("{} ", panel.number())), span(STRONG, panel.name())];
        let (inside, top, name) = if area.height == 1 {
            let line = area.inner(Margin::new(1, 0));
            let name = self.line(line, padded(title));
            (indented(area.inner(Margin::new(2, 0)), usize::from(name.width)), Rect::ZERO, name)
        } else {
            let (inside, top) = self.boxed(area, if panel == focus { ACCENT } else { FAINT }, title);
            (inside, top, Rect { x: area.x + 1, width: top.x - area.x - 1, ..top })
        };

        if panel == focus {
            self.buffer.set_style(name, ACCENT.bold().reversed().not_dim());
        }
        (inside, top)
    }

    /// A heavy box in the middle of `over`, with that much room inside if it fits, and a clear rim around it.
    pub fn dialog(&mut self, over: Rect, title: &str, width: u16, height: usize) -> Rect {
        let height = height.min(over.height.into()) as u16 + 2;
        let width = if width + 4 + 2 * LEAST_MARGIN > over.width { over.width } else { width + 4 };
        let area = over.centered(Constraint::Length(width), Constraint::Length(height));

        let rim = if area.x - over.x < LEAST_SCRAP { LEAST_SCRAP } else { 1 };
        self.clear(area.outer(Margin::new(rim, 0)).intersection(over));
        let frame = Block::bordered().border_type(BorderType::Thick).border_style(ACCENT);
        self.framed(area, frame, vec![span(ACCENT.bold(), title)]).0
    }

    /// Writes into the bottom border of the box around `inside`.
    pub fn footnote(&mut self, inside: Rect, spans: Vec<Span<'static>>) {
        if spans.is_empty() || inside.is_empty() {
            return;
        }

        let text = fit::line(spans.into(), inside.width.into());
        let border = Rect::new(inside.x.saturating_sub(1), inside.bottom(), inside.width + 2, 1);
        self.line(border, padded(text.spans));
    }

    /// Makes the right border of the box around `inside` a thin track, which is thick beside the part that is shown.
    pub fn scrollbar(&mut self, inside: Rect, shown: &Range<usize>, length: usize) {
        if shown.len() >= length || inside.is_empty() {
            return;
        }

        let height = usize::from(inside.height);
        let size = (shown.len() * height / length).max(1);
        let first = shown.start * (height - size) / (length - shown.len());
        let track = Rect { x: inside.right() + 1, width: 1, ..inside };
        for index in 0..height {
            let is_thumb = (first..first + size).contains(&index);
            self.line(row(track, index), if is_thumb { span(PLAIN, "┃") } else { span(FAINT, "│") });
        }
    }
}

/// ASCII, and the marks that fill many rows.
fn is_one_column(c: char) -> bool {
    matches!(c, ' '..='~' | '✓' | '●' | '…' | '│' | '┃' | '─')
}

fn padded(spans: Vec<Span<'_>>) -> Vec<Span<'_>> {
    [vec![Span::raw(" ")], spans, vec![Span::raw(" ")]].concat()
}
