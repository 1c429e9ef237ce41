//! The two panes of the run screen. The room goes to whichever has something to say.

use super::requests::clock_time;
use super::{Keyboard, Phase, Run, ending};
use crate::app::tui::prelude::*;
use ratatui::layout::{Offset, Size};
use ratatui::widgets::{Block, Borders};

const LEAST_PANE_HEIGHT: u16 = 3;
/// The corners, the gaps, and a little of the line between the command and its state.
const AROUND_THE_TITLE: usize = 9;

impl Run {
    pub(super) fn draw_panes(&mut self, frame: &mut Frame<'_>, area: Rect, workspace: &Workspace) {
        // The command's terminal keeps its size, and the pane shows the end of what is used of that.
        self.terminal = Size::new(area.width - 4, area.height - LEAST_PANE_HEIGHT - 2);
        let used = self.picture.lines.iter().rposition(|line| line.width() > 0).map_or(0, |last| last + 1);
        let used = used.max(self.picture.cursor.map_or(0, |cursor| usize::from(cursor.y) + 1));

        let offer = self.offer.as_ref().map_or(0, |(_, offer)| offer.height(workspace, area.width - 4) + 1);
        let wanted =
            (self.requests.overview().groups.len().max(1) + offer + 2).min(area.height.into()) as u16;
        let least = if offer > 0 && self.keyboard == Keyboard::Ours {
            area.height - LEAST_PANE_HEIGHT
        } else {
            area.height * 2 / 5
        };
        let left = area.height.saturating_sub((used as u16 + 2).max(LEAST_PANE_HEIGHT));

        let [command, requests] =
            Layout::vertical([Fill(1), Length(wanted.min(left.max(least)))]).areas(area);
        self.draw_command(frame, command, used);
        self.draw_requests(frame, requests, offer, workspace);
    }

    fn draw_requests(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        offer_height: usize,
        workspace: &Workspace,
    ) {
        let has_keyboard = self.keyboard == Keyboard::Ours;
        let block = pane(self.requests.title(area.width - 4), has_keyboard);
        let inside = boxes::draw(frame, area, block, self.requests.footnote(area.width, has_keyboard));
        if self.is_live() && area.width >= 80 {
            frame.render_widget(&self.pace, Rect { x: area.right() - 26, width: 24, height: 1, ..area });
        }

        let offer_height = offer_height.min(usize::from(inside.height).saturating_sub(1)) as u16;
        let [list, below] = Layout::vertical([Fill(1), Length(offer_height)]).areas(inside);
        let if_none = if self.is_live() {
            "None yet. One that the policy does not allow will wait here."
        } else {
            "None came."
        };
        self.requests.draw(frame, list, if_none);

        if let Some((_, offer)) = &mut self.offer {
            let rule =
                Block::new().borders(Borders::TOP).border_style(FAINT).title(format!("{} ", offer.title));
            offer.draw_inside(frame, rule.inner(below), workspace);
            frame.render_widget(rule, below);
        }
    }

    fn draw_command(&mut self, frame: &mut Frame<'_>, area: Rect, used: usize) {
        let (has_keyboard, state) = (self.keyboard != Keyboard::Ours, self.state());
        let line = if self.line.is_empty() { "your shell" } else { self.line.trim() };
        let room = usize::from(area.width).saturating_sub(state.width() + AROUND_THE_TITLE);
        let title = fit::line(span(STRONG, line).into(), room);

        let block = pane(title, has_keyboard).title(boxes::in_border(state.into()).right_aligned());
        self.pane = boxes::draw(frame, area, block, span(FAINT, self.note_on_output()).into());
        if let Phase::Failed(error) = &self.phase {
            let lines = prose::findings(error.findings(), self.pane.width);
            return frame.render_widget(Paragraph::new(lines), self.pane);
        }

        let hidden = used.saturating_sub(self.pane.height.into());
        let printable =
            |line: &Line<'_>| line.iter().map(|part| span(part.style, &part.content)).collect::<Line<'_>>();
        let lines: Vec<_> = self.picture.lines.iter().skip(hidden).map(printable).collect();
        frame.render_widget(Paragraph::new(lines), self.pane);

        if let Some(cursor) = self.picture.cursor.filter(|_| has_keyboard && self.is_live()) {
            let offset = Offset::new(cursor.x.into(), i32::from(cursor.y) - hidden as i32);
            let cell = self.pane.offset(offset).as_position();
            if self.pane.contains(cell) {
                frame.set_cursor_position(cell);
            }
        }
    }

    fn state(&self) -> Span<'static> {
        let time = clock_time(self.elapsed);
        match &self.phase {
            Phase::Running => span(PLAIN, format!("running {time}")),
            Phase::Stopping(_) => span(PLAIN, "ending…"),
            Phase::Ended(finish) if finish.was_stopped => {
                span(PLAIN, format!("{} {time}", ending::brief(finish)))
            }
            Phase::Ended(finish) if finish.status.success() => {
                span(GOOD.bold(), format!("✓ {} {time}", ending::brief(finish)))
            }
            Phase::Ended(finish) => span(BAD.bold(), format!("✗ {} · {time}", ending::brief(finish))),
            Phase::Failed(_) => span(BAD.bold(), "✗ failed"),
        }
    }

    fn note_on_output(&self) -> String {
        match self.picture.rows_back {
            0 if self.picture.has_skipped => "a flood of output: only its end is kept".into(),
            0 if self.line.is_empty() && self.is_live() && self.keyboard == Keyboard::Ours => {
                "tab gives it the keyboard".into()
            }
            0 => String::new(),
            rows => format!("{} back", count(rows, "row")),
        }
    }
}
