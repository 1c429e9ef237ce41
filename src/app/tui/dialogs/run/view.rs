//! The two panes of the run screen.

use super::requests::clock_time;
use super::{Keyboard, Phase, Run, ending};
use crate::app::tui::key::Key;
use crate::app::tui::widgets::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, fit, prose};
use crate::text::{count, printable};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Offset, Rect};
use ratatui::text::Span;

/// The requests seldom need more, and the command's pane must not change as they come.
const MOST_ROWS_FOR_REQUESTS: u16 = 12;

/// The corners, the gaps, and a little of the line between the command and its state.
const AROUND_THE_TITLE: usize = 9;

impl Run {
    pub(super) fn draw_panes(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let rows_for_requests = (area.height * 2 / 5).clamp(6, MOST_ROWS_FOR_REQUESTS);
        let [command, requests] = Layout::vertical([Fill(1), Length(rows_for_requests)]).areas(area);

        self.draw_command(canvas, command);

        let if_none = if self.is_live() {
            "None yet. One that the policy does not allow will wait here."
        } else {
            "None came."
        };
        self.requests.draw(
            canvas,
            requests,
            self.keyboard == Keyboard::Ours,
            self.is_live().then_some(&self.pace),
            if_none,
        );
    }

    fn draw_command(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let has_keyboard = self.keyboard != Keyboard::Ours;
        let state = self.state();

        let line =
            if self.line.is_empty() { "your shell".into() } else { canvas.veil.over(self.line.trim()) };
        let room = usize::from(area.width).saturating_sub(state.width() + AROUND_THE_TITLE);
        let title = fit::line(span(STRONG, printable(&line)).into(), room).spans;

        let (inside, top) = canvas.boxed(area, if has_keyboard { ACCENT } else { FAINT }, title);
        canvas.right(top, vec![span(PLAIN, " "), state, span(PLAIN, " ")]);
        self.pane.set(inside);

        if let Phase::Failed(error) = &self.phase {
            return canvas.lines(inside, prose::findings(error.findings(), inside.width));
        }
        canvas.lines(inside, self.picture.lines.iter().cloned());
        canvas.footnote(inside, self.note_on_output().map(|note| span(FAINT, note)).into_iter().collect());

        if has_keyboard && self.is_live() {
            let cell = self
                .picture
                .cursor
                .map(|at| inside.offset(Offset::new(at.x.into(), at.y.into())).as_position());
            canvas.cursor = cell.filter(|&cell| inside.contains(cell));
        } else if self.is_live() {
            canvas.hit(inside, Target::Key(Key::Tab));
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

    fn note_on_output(&self) -> Option<String> {
        match self.picture.rows_back {
            0 if self.picture.has_skipped => Some("a flood of output: only its end is kept".into()),
            0 if self.line.is_empty() && self.is_live() && self.keyboard == Keyboard::Ours => {
                Some("tab gives it the keyboard".into())
            }
            0 => None,
            rows => Some(format!("{} back", count(rows, "row"))),
        }
    }
}
