//! The last message or the work under way, and the time that a minted credential has left.

use crate::policy::spell_short;
use crate::tui::status::Status;
use crate::tui::widgets::Canvas;
use crate::tui::widgets::marks::{self, Busy};
use crate::tui::widgets::theme::{BAD, GOOD, PLAIN, span};
use crate::tui::workspace::Workspace;
use ratatui::layout::Rect;
use ratatui::text::Span;

pub(crate) fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    status: Option<&Status>,
    busy: Option<Busy>,
    workspace: &Workspace,
) {
    let left = canvas.right(area, countdown(workspace));
    match (status, busy) {
        (Some(status), _) => canvas.line(left, marks::marked(status.mood, &status.text)),
        (None, busy) => canvas.line(left, busy.map(Busy::spans).unwrap_or_default()),
    };
}

fn countdown(workspace: &Workspace) -> Vec<Span<'static>> {
    let Some(held) = workspace.held() else { return Vec::new() };
    match held.credential.expires_at.saturating_sub(workspace.clock().now) {
        ..=0 => vec![span(BAD, "○ "), span(PLAIN, "expired")],
        left => {
            let rounded = if left > 3600 { left / 60 * 60 } else { left };
            vec![span(GOOD, "● "), span(PLAIN, format!("{} left", spell_short(rounded.unsigned_abs())))]
        }
    }
}
