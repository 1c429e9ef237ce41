//! Lays cells out in columns.

use super::fit;
use super::theme::{PLAIN, span};
use crate::app::tui::veil::Veil;
use crate::text::printable;
use ratatui::text::{Line, Span};

pub(crate) const GAP: usize = 2;

/// A column of no width is left out.
pub(crate) fn cells<const N: usize>(
    cells: [Line<'static>; N],
    widths: [usize; N],
    veil: &Veil,
) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    for (cell, width) in cells.into_iter().zip(widths).filter(|&(_, width)| width > 0) {
        // Before it is cut, which could leave parts of a secret that pass.
        let shown = cell.iter().map(|part| span(part.style, printable(&veil.over(&part.content))));

        let cut = fit::middle(shown.collect(), width);
        let padding = span(PLAIN, " ".repeat((width + GAP).saturating_sub(cut.width())));
        spans.extend(cut.spans.into_iter().chain([padding]));
    }

    spans.pop();
    spans
}
