//! The columns of the ledger.

use crate::app::store::history::Entry;
use crate::app::store::library::EXAMPLE_MARK;
use crate::app::tui::veil::Veil;
use crate::app::tui::widgets::abilities;
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::table::{self, GAP};
use crate::app::tui::widgets::theme::{FAINT, GOOD, PLAIN, STRONG, span};
use ratatui::text::Span;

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

    pub fn header(&self, veil: &Veil) -> Row {
        let names = ["HOLDER", "POLICY", "RIGHTS", "REACHES", "PARENT"].map(|name| span(FAINT, name).into());
        Row { left: table::cells(names, self.widths, veil), right: vec![span(FAINT, "LEFT")] }
    }

    pub fn row(&self, entry: &Entry, rights: &str, now: i64, veil: &Veil) -> Row {
        let is_live = entry.is_live(now);
        let (usual, strong) = if is_live { (PLAIN, STRONG) } else { (FAINT, FAINT) };

        let rights = abilities::in_brief(rights, self.widths[2]);
        let reach = if self.widths[3] > 0 { entry.reach() } else { String::new() };

        // As in the library, italics tell an example, since its mark would leave no room for its name.
        let title = entry.title();
        let policy = match title.strip_prefix(EXAMPLE_MARK) {
            Some(name) => span(usual.italic(), name),
            None => span(usual, title),
        };

        let cells = [
            entry.holder.as_ref().map_or(span(FAINT, "-"), |holder| span(strong, holder)).into(),
            policy.into(),
            if is_live { rights } else { span(FAINT, rights.to_string()).into() },
            span(usual, reach).into(),
            span(usual, entry.parent_label()).into(),
        ];
        Row { left: table::cells(cells, self.widths, veil), right: time_left(entry, now) }
    }
}

pub(in crate::app::tui::dialogs) fn time_left(entry: &Entry, now: i64) -> Vec<Span<'static>> {
    match entry.time_left(now) {
        left if entry.is_live(now) => vec![span(PLAIN, left), span(GOOD, " ●")],
        state if entry.revoked.is_some() => vec![span(PLAIN, state)],
        state => vec![span(FAINT, state)],
    }
}
