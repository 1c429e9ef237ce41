//! The last message or the work under way, and how things stand with what was minted.

use crate::app::tui::prelude::*;
use crate::app::tui::status::Status;
use crate::app::tui::widgets::fit::first_that_fits;
use crate::app::tui::widgets::marks::Busy;
use crate::app::tui::workspace::Stale;
use crate::policy::ttl::spell_short;
use ratatui::widgets::Clear;

const HOUR: i64 = 3_600;

pub(crate) struct StatusLine<'a> {
    pub status: Option<&'a Status>,
    pub busy: Option<Busy>,
    pub workspace: &'a Workspace,
}

impl Widget for StatusLine<'_> {
    /// `area` includes the footer, which a long message covers until the next key.
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let lines = match (self.status, self.busy) {
            (Some(Status { mood, text }), _) => {
                labelled(marks::mark(*mood), marks::style(*mood), text, area.width)
            }
            (None, Some(busy)) => vec![busy.line()],
            (None, None) if self.workspace.unparsed().is_some() => {
                vec![marks::marked(Mood::Warning, "An edit was not taken. E opens it again.").into()]
            }
            (None, None) => Vec::new(),
        };
        if lines.len() > 1 {
            Clear.render(area, buffer);
        }

        // The message comes first, and the rest is shown only if there is room.
        let free = area.width.saturating_sub(lines.first().map_or(0, |line| line.width() as u16 + 2));
        let both = [self.printing(), self.countdown()].concat();
        first_that_fits([both, self.countdown(), Vec::new()].map(Line::from), free)
            .right_aligned()
            .render(area, buffer);
        Paragraph::new(lines).render(area, buffer);
    }
}

impl StatusLine<'_> {
    fn printing(&self) -> Vec<Span<'static>> {
        match self.workspace.printed_on_exit() {
            None => Vec::new(),
            Some(Ok(_)) => vec![span(FAINT, "prints when you quit  ")],
            Some(Err(stale)) => {
                marks::marked(Mood::Warning, &format!("nothing will be printed: {}  ", stale.reason()))
            }
        }
    }

    /// Only for a credential of the policy on the screen.
    fn countdown(&self) -> Vec<Span<'static>> {
        match self.workspace.held() {
            Some(Ok(usable)) => {
                let left = usable.expires_at().saturating_sub(self.workspace.clock.now);
                let rounded = if left > HOUR { left / 60 * 60 } else { left };
                vec![span(GOOD, "● "), span(PLAIN, format!("{} left", spell_short(rounded.unsigned_abs())))]
            }
            Some(Err(Stale::Expired)) => vec![span(FAINT, "○ expired")],
            _ => Vec::new(),
        }
    }
}
