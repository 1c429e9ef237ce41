//! The columns of the ledger.

use crate::app::store::history::Entry;
use crate::app::tui::widgets::fit;
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::text::printable;
use ratatui::text::Span;

const GAP: usize = 2;
/// `● 6d23h59m`.
const TIME_LEFT: usize = 10;
const PARENT: usize = 9;
/// `read write delete`.
const ALL_RIGHTS: usize = 17;
const SOME_RIGHTS: usize = 10;
const LONGEST_NAME: usize = 32;

/// One of no width is left out.
pub(super) struct Columns {
    /// The holder, the policy, the rights, what it reaches, and the parent.
    widths: [usize; 5],
}

impl Columns {
    pub fn within(width: u16) -> Self {
        let width = usize::from(width);
        // The bottom border names the parent of the selected row.
        let (rights, parent) = if width >= 70 { (ALL_RIGHTS, PARENT) } else { (SOME_RIGHTS, 0) };
        let gaps = if parent > 0 { 4 * GAP } else { 3 * GAP };
        let free = width.saturating_sub(rights + parent + TIME_LEFT + gaps);

        let (holder, policy, reach) = match width {
            ..100 => (free / 2, free / 2, 0),
            _ => {
                let (holder, policy) = ((free * 2 / 7).min(LONGEST_NAME), (free / 3).min(LONGEST_NAME));
                (holder, policy, free - holder - policy - GAP)
            }
        };
        Self { widths: [holder, policy, rights, reach, parent] }
    }

    pub fn header(&self) -> Row {
        let names = ["HOLDER", "POLICY", "RIGHTS", "REACHES", "PARENT"].map(|name| span(FAINT, name));
        Row { left: self.laid_out(names), right: vec![span(FAINT, "LEFT")] }
    }

    pub fn row(&self, entry: &Entry, rights: &str, now: i64) -> Row {
        let is_live = entry.is_live(now);
        let (usual, strong) = if is_live { (PLAIN, STRONG) } else { (FAINT, FAINT) };
        let destroys = is_live && (rights.contains("delete") || rights == "admin write");

        // Short of room, what destroys is never what is cut off.
        let rights = if rights.len() > self.widths[2] {
            rights.replace("read", "r").replace("list", "l").replace("write", "w")
        } else {
            rights.to_owned()
        };
        let reach = if self.widths[3] > 0 { entry.reach() } else { String::new() };

        let cells = [
            entry.holder.as_ref().map_or(span(FAINT, "-"), |holder| span(strong, holder)),
            span(usual, entry.title()),
            span(if destroys { BAD } else { usual }, rights),
            span(usual, reach),
            span(usual, entry.parent_label()),
        ];
        Row { left: self.laid_out(cells), right: time_left(entry, now) }
    }

    fn laid_out(&self, cells: [Span<'static>; 5]) -> Vec<Span<'static>> {
        let mut spans = Vec::new();
        for (cell, width) in cells.into_iter().zip(self.widths).filter(|&(_, width)| width > 0) {
            let cut = fit::middle(span(cell.style, printable(&cell.content)).into(), width);
            let padding = span(PLAIN, " ".repeat(width + GAP - cut.width()));
            spans.extend(cut.spans.into_iter().chain([padding]));
        }

        spans.pop();
        spans
    }
}

pub(in crate::app::tui::dialogs) fn time_left(entry: &Entry, now: i64) -> Vec<Span<'static>> {
    match entry.time_left(now) {
        left if entry.is_live(now) => vec![span(PLAIN, left), span(GOOD, " ●")],
        state if entry.revoked.is_some() => vec![span(PLAIN, state)],
        state => vec![span(FAINT, state)],
    }
}
