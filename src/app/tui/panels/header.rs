//! The top line: the parent, the policy's file, and how the screen differs from that file.

use crate::ErrorKind;
use crate::app::formats::notation::abbreviate;
use crate::app::mint::minter::Via;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::fit::first_that_fits;
use crate::app::tui::workspace::{MOST_GAINS_NAMED, gains_in_brief};
use unicode_width::UnicodeWidthStr;

const GAP: u16 = 2;
/// A longer name gives way before the parent's details do.
const USUAL_NAME: usize = 24;
/// A name that is cut shorter than this says nothing.
const SHORTEST_NAME: u16 = 12;
const LONGEST_BRIEF_PARENT: usize = 20;

pub(crate) struct Header<'a> {
    pub workspace: &'a Workspace,
    pub shows_policy: bool,
}

impl Widget for Header<'_> {
    /// Where room is short, the parent's details go first, then some of the gains, then the file's name.
    fn render(self, area: Rect, buffer: &mut Buffer) {
        if !self.shows_policy {
            return self.parent(true).render(area, buffer);
        }
        let label = self.workspace.document.label();
        let room = usize::from(area.width - 2 * GAP).saturating_sub(label.width().min(USUAL_NAME));

        let parent = self.parent(self.parent(true).width() + self.state(MOST_GAINS_NAMED).width() <= room);
        let states = (1..=MOST_GAINS_NAMED).rev().map(|most_named| self.state(most_named));
        let state = first_that_fits(states, room.saturating_sub(parent.width()) as u16);

        let state_width = if state.width() == 0 { 0 } else { state.width() as u16 + GAP };
        let [left, rest] = Layout::horizontal([Length(parent.width() as u16 + GAP), Fill(1)]).areas(area);
        let [name, right] = Layout::horizontal([Fill(1), Length(state_width)]).areas(rest);
        parent.render(left, buffer);
        fit::line(state, right.width.into()).right_aligned().render(right, buffer);
        if name.width >= SHORTEST_NAME {
            Line::from(span(PLAIN, fit::tail(&label, name.width.into())))
                .right_aligned()
                .render(name, buffer);
        }
    }
}

impl Header<'_> {
    fn parent(&self, has_room: bool) -> Line<'static> {
        let (workspace, link) = (self.workspace, &self.workspace.connection);
        let name = match link.is_demo() {
            true => span(WARNING.bold(), "DEMO"),
            false => marks::profile(link.label(), link.safeguards().color),
        };
        let route = span(STRONG, if workspace.via == Via::Api { " via API" } else { "" });
        let mut line = Line::from(vec![name, route]);

        if has_room {
            let details = [
                if link.is_demo() { "made-up keys".into() } else { abbreviate(link.outline().account_id()) },
                if link.is_demo() || link.outline().endpoint().r2.is_some() { "" } else { "not R2" }.into(),
                link.safeguards().limits_in_brief(),
            ];
            line.spans.insert(0, span(FOCUS, "r2mint  "));
            let given = details.iter().filter(|words| !words.is_empty());
            line.extend(given.map(|words| span(FAINT, format!(" · {words}"))));
        } else {
            line = fit::line(line, LONGEST_BRIEF_PARENT);
        }

        let trouble = match (workspace.parent_refusal(), &workspace.shown.over_limit) {
            (Some(_), _) => "  ✗ refused",
            (None, Some(error)) if error.kind() == ErrorKind::Parent => "  ✗ other account",
            (None, Some(_)) => "  ✗ over limit",
            (None, None) => "",
        };
        line + span(BAD.bold(), trouble)
    }

    fn state(&self, most_named: usize) -> Line<'static> {
        let (workspace, gained) = (self.workspace, &self.workspace.gained_over_saved);
        let style = if workspace.shown.draft.is_whole_bucket() { BAD } else { WARNING };
        match gained.as_slice() {
            _ if workspace.changed_file().is_some() => span(WARNING.bold(), "! changed on disk"),
            [] => span(FAINT, if workspace.is_modified() { "modified" } else { "" }),
            _ => span(style.bold(), format!("wider than saved: {}", gains_in_brief(gained, most_named))),
        }
        .into()
    }
}
