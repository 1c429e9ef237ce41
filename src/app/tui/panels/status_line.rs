//! The last message or the work under way, and how things stand with what was minted.

use crate::app::tui::commands::Command;
use crate::app::tui::status::{Mood, Status};
use crate::app::tui::widgets::marks::{self, Busy};
use crate::app::tui::widgets::theme::{FAINT, GOOD, PLAIN, span};
use crate::app::tui::widgets::{Canvas, indented, prose, row};
use crate::app::tui::workspace::{Stale, Workspace};
use crate::policy::ttl::spell_short;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

const HOUR: i64 = 3_600;

/// `area` includes the footer, which a long message covers until the next key.
pub(crate) fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    status: Option<&Status>,
    busy: Option<Busy>,
    workspace: &Workspace,
) {
    let lines = match status {
        Some(Status { mood, text }) => {
            prose::labelled(marks::mark(*mood), marks::style(*mood), &canvas.veil.over(text), area.width)
        }
        None => vec![busy.map(Busy::spans).unwrap_or_else(|| waiting_edit(workspace)).into()],
    };
    if lines.len() > 1 {
        canvas.clear(area);
    }

    // The message comes first, and the rest is shown only if there is room.
    let taken = lines.first().map_or(0, Line::width);
    let free = indented(row(area, 0), if taken == 0 { 0 } else { taken + 2 });
    let both = [printing(workspace), countdown(workspace)].concat();
    let fits = |line: &Line<'_>| line.width() <= free.width.into();
    canvas
        .right(free, [both, countdown(workspace)].map(Line::from).into_iter().find(fits).unwrap_or_default());

    canvas.lines(area, lines);
}

fn waiting_edit(workspace: &Workspace) -> Vec<Span<'static>> {
    let words = format!("An edit was not taken. {} opens it again.", Command::Editor.key());
    workspace.unparsed().map(|_| marks::marked(Mood::Warning, &words)).unwrap_or_default()
}

fn printing(workspace: &Workspace) -> Vec<Span<'static>> {
    match workspace.printed_on_exit() {
        None => Vec::new(),
        Some(Ok(_)) => vec![span(FAINT, "prints when you quit  ")],
        Some(Err(stale)) => {
            marks::marked(Mood::Warning, &format!("nothing will be printed: {}  ", stale.reason()))
        }
    }
}

/// Only for a credential of the policy on the screen.
fn countdown(workspace: &Workspace) -> Vec<Span<'static>> {
    match workspace.held() {
        Some(Ok(usable)) => {
            let left = usable.expires_at().saturating_sub(workspace.clock().now);
            let rounded = if left > HOUR { left / 60 * 60 } else { left };
            vec![span(GOOD, "● "), span(PLAIN, format!("{} left", spell_short(rounded.unsigned_abs())))]
        }
        Some(Err(Stale::Expired)) => vec![span(FAINT, "○ expired")],
        _ => Vec::new(),
    }
}
