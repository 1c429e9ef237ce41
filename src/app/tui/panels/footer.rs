//! The bottom line: the keys that matter here, as many as fit.

use crate::app::tui::key::Hint;
use crate::app::tui::widgets::theme::{FAINT, KEY, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Target};
use ratatui::layout::Rect;
use std::cmp::Reverse;
use unicode_width::UnicodeWidthStr;

const GAP: &str = "  ";

pub(crate) fn draw(canvas: &mut Canvas<'_>, area: Rect, offered: Vec<Hint>) {
    let hints = fitting(distinct(offered), area.width.into());

    let mut buttons = Vec::new();
    for hint in hints {
        buttons.extend((!buttons.is_empty()).then(|| (vec![span(PLAIN, GAP)], None)));
        let spans = vec![span(KEY, hint.label()), span(FAINT, format!(" {}", hint.hint))];
        buttons.push((spans, hint.keys.first().copied().map(Target::Key)));
    }
    canvas.buttons(area, buttons);
}

/// Of two bindings of one key, the first is the one that acts.
fn distinct(offered: Vec<Hint>) -> Vec<Hint> {
    let mut hints: Vec<Hint> = Vec::new();
    for hint in offered.into_iter().filter(|hint| hint.priority > 0) {
        if hints.iter().all(|earlier| earlier.keys.first() != hint.keys.first()) {
            hints.push(hint);
        }
    }
    hints
}

fn fitting(hints: Vec<Hint>, width: usize) -> Vec<Hint> {
    let mut by_priority: Vec<(usize, Hint)> = hints.into_iter().enumerate().collect();
    by_priority.sort_by_key(|(_, hint)| Reverse(hint.priority));

    let mut room = width + GAP.len();
    by_priority.retain(|(_, hint)| {
        let left = room.checked_sub(hint.label().width() + 1 + hint.hint.width() + GAP.len());
        left.inspect(|&left| room = left).is_some()
    });

    by_priority.sort_by_key(|&(place, _)| place);
    by_priority.into_iter().map(|(_, hint)| hint).collect()
}
