//! The boxes around panes and dialogs, and what stands in their borders.

use crate::app::tui::prelude::*;
use ratatui::layout::Margin;
use ratatui::widgets::{
    Block, BorderType, Clear, Padding, Scrollbar, ScrollbarOrientation, ScrollbarState, Tabs,
};

/// The border and the padding, on both sides.
const EDGES: u16 = 4;

pub(crate) fn pane(title: impl Into<Line<'static>>, has_focus: bool) -> Block<'static> {
    let border = if has_focus { ACCENT } else { FAINT };
    let block = Block::bordered().border_type(BorderType::Rounded).border_style(border);
    block.padding(Padding::horizontal(1)).title(in_border(title.into()))
}

/// With a space on each side, and not in the border's colour.
pub(crate) fn in_border(line: Line<'static>) -> Line<'static> {
    if line.width() == 0 {
        return line;
    }
    let padded = [vec![span(PLAIN, " ")], line.spans, vec![span(PLAIN, " ")]].concat();
    Line::from(padded).style(PLAIN.fg(ratatui::style::Color::Reset))
}

/// Draws a box that hides what lay there, and returns its inside.
pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, block: Block<'_>, footnote: Line<'static>) -> Rect {
    let block = block.title_bottom(in_border(fit::line(footnote, area.width.saturating_sub(EDGES).into())));
    frame.render_widget(Clear, area);
    frame.render_widget(&block, area);
    block.inner(area)
}

/// The width that a dialog over this area gets inside its border.
pub(crate) fn room(over: Rect, wanted: u16) -> u16 {
    let most = over.width.saturating_sub(EDGES);
    // Narrower scraps of the form at its sides would only be noise.
    if wanted + 2 * EDGES > most { most } else { wanted }
}

/// A dialog in the middle of `over`, with that much room inside if it fits. Returns its inside.
pub(crate) fn popup(
    frame: &mut Frame<'_>,
    over: Rect,
    title: &str,
    (width, rows): (u16, usize),
    footnote: Line<'static>,
) -> Rect {
    let area = over.centered(Length(width + EDGES), Length(rows.min(over.height.into()) as u16 + 2));
    frame.render_widget(Clear, area.outer(Margin::new(1, 0)).intersection(over));
    draw(frame, area, pane(fit::middle(span(FOCUS, title).into(), width.into()), true), footnote)
}

/// In the right border of the box around `inside`, unless all is shown.
pub(crate) fn scrollbar(inside: Rect, first: usize, length: usize, buffer: &mut Buffer) {
    let height = usize::from(inside.height);
    let track = Rect { x: inside.right() + 1, width: 1, ..inside }.intersection(buffer.area);
    if length <= height || track.is_empty() {
        return;
    }

    let bar = Scrollbar::new(ScrollbarOrientation::VerticalRight).thumb_symbol("┃").track_symbol(Some("│"));
    let mut state = ScrollbarState::new(length - height + 1).viewport_content_length(height).position(first);
    StatefulWidget::render(bar.begin_symbol(None).end_symbol(None), track, buffer, &mut state);
}

/// Lines of which some may be out of sight. The state is the first that is shown.
pub(crate) struct Scrolled(pub Vec<Line<'static>>);

impl StatefulWidget for Scrolled {
    type State = usize;

    fn render(mut self, area: Rect, buffer: &mut Buffer, first: &mut usize) {
        let length = self.0.len();
        *first = (*first).min(length.saturating_sub(area.height.into()));
        Paragraph::new(self.0.split_off(*first)).render(area, buffer);
        scrollbar(area, *first, length, buffer);
    }
}

/// Tabs in a box's top border, which remember where they were drawn.
#[derive(Default)]
pub(crate) struct TabBar {
    areas: Vec<Rect>,
}

impl TabBar {
    pub fn draw(&mut self, frame: &mut Frame<'_>, top: Rect, names: &[&str], selected: usize) {
        let widths = names.iter().map(|name| Length(name.len() as u16 + 2));
        self.areas = Layout::horizontal(widths).spacing(1).split(Rect { height: 1, ..top }).to_vec();

        let tabs = Tabs::new(names.iter().copied()).select(selected).divider("·");
        let area = self.areas.iter().copied().reduce(Rect::union).unwrap_or_default();
        frame.render_widget(tabs.style(FAINT).highlight_style(FOCUS.underlined()), area);
    }

    pub fn tab_at(&self, position: Position) -> Option<usize> {
        self.areas.iter().position(|area| area.contains(position))
    }
}
