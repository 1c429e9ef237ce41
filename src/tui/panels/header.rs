//! The top line: the parent, and the policy's file.

use crate::minter::Via;
use crate::text::abbreviate;
use crate::tui::commands::Command;
use crate::tui::widgets::theme::{FAINT, KEY, PLAIN, STRONG, span};
use crate::tui::widgets::{Canvas, Target, fit, marks};
use crate::tui::workspace::Workspace;
use ratatui::layout::Rect;
use ratatui::text::Span;

pub(crate) fn draw(canvas: &mut Canvas<'_>, area: Rect, workspace: &Workspace) {
    let taken = canvas.line(area, [vec![span(KEY, "r2mint  ")], parent(workspace)].concat());
    let command = if workspace.link().is_demo() { Command::Connect } else { Command::Profiles };
    canvas.hit(taken, Target::Run(command));

    let mark = if workspace.is_modified() { " (modified)" } else { "" };
    let room = usize::from(area.width - taken.width).saturating_sub(mark.len() + 2);
    if room > 1 {
        canvas.right(
            area,
            vec![span(PLAIN, fit::tail(&workspace.document().label(), room)), span(STRONG, mark)],
        );
    }
}

fn parent(workspace: &Workspace) -> Vec<Span<'static>> {
    let link = workspace.link();
    if link.is_demo() {
        let demo = vec![span(STRONG.reversed(), " DEMO "), span(FAINT, " made-up keys · ")];
        return [demo, marks::key_hint(Command::Connect, "connect")].concat();
    }

    let account = abbreviate(link.outline().account_id());
    let mut spans = vec![span(STRONG, link.label()), span(FAINT, " · account "), span(PLAIN, account)];
    if link.outline().endpoint().r2.is_none() {
        spans.push(span(FAINT, " · not R2"));
    }
    if workspace.via() == Via::Api {
        spans.push(span(KEY, " · via API"));
    }
    spans
}
