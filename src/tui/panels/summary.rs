//! The policy in plain words.

use crate::text::{join, safe};
use crate::tui::component::View;
use crate::tui::panel::Panel;
use crate::tui::widgets::theme::{FAINT, STRONG, span};
use crate::tui::widgets::{Canvas, fit};
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

/// A long sentence borrows the status line below while that is free.
pub(crate) fn draw(canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>, is_status_free: bool) {
    let is_boxed = area.height > 2;
    let inside = if is_boxed {
        canvas.boxed(area, FAINT, vec![span(STRONG, "In plain words")]).0
    } else {
        Rect { height: area.height + u16::from(is_status_free), ..area.inner(Margin::new(1, 0)) }
    };

    // What does not fit joins the last line, which is then cut with a mark.
    let mut lines = fit::wrap(&sentence(view), inside.width);
    let overflow = lines.split_off(lines.len().min(usize::from(inside.height) - 1)).join(" ");
    canvas.lines(inside, lines.into_iter().chain([overflow]).map(Line::from));

    let description = &view.workspace.shown().draft.description;
    if is_boxed && !description.is_empty() {
        canvas.footnote(inside, vec![span(FAINT, safe(description))]);
    }
}

fn sentence(view: &View<'_>) -> String {
    let shown = view.workspace.shown();
    if let (Some(_), Some(grant)) = (shown.policy(), &shown.sketch) {
        return grant.summary().to_string();
    }

    let needs: Vec<String> = shown.needs.iter().map(|need| need.words()).collect();
    let is_fresh = view.focus == Panel::Bucket && shown.draft.bucket.is_empty() && !view.has_dialog;
    format!(
        "The policy needs {}.{}",
        join(&needs, "and"),
        if is_fresh { " Press Enter to pick one." } else { "" }
    )
}
