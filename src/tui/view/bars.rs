//! The lines around the panels: header, summary, status and footer.

use super::canvas::Canvas;
use super::fit;
use super::theme::{self, BAD, FAINT, GOOD, KEY, PLAIN, STRONG, span};
use crate::minter::Via;
use crate::policy::spell_short;
use crate::text::{self, abbreviate};
use crate::tui::keymap::{self, Binding, Command};
use crate::tui::state::{Dialog, Panel, State, Target};
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

const HINT_GAP: &str = "  ";

pub(super) fn header(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (parent, area) = (state.link.outline(), area.inner(Margin::new(1, 0)));
    let mut who = vec![span(KEY, "r2mint  ")];
    if state.link.is_demo() {
        who.extend([span(STRONG.reversed(), " DEMO "), span(FAINT, " made-up keys · ")]);
        who.extend([span(KEY, keymap::key_for(Command::Connect)), span(PLAIN, " connect")]);
    } else {
        who.extend([
            span(STRONG, state.link.label()),
            span(FAINT, " · account "),
            span(PLAIN, abbreviate(parent.account_id())),
        ]);
        who.extend(parent.endpoint().r2.is_none().then(|| span(FAINT, " · not R2")));
        who.extend((state.via == Via::Api).then(|| span(KEY, " · via API")));
    }
    let taken = canvas.line(area, who);
    canvas.hit(taken, Target::Run(if state.link.is_demo() { Command::Connect } else { Command::Profiles }));
    let mark = if state.is_modified() { " (modified)" } else { "" };
    let room = usize::from(area.width - taken.width).saturating_sub(mark.len() + 2);
    if room > 1 {
        canvas.right(area, vec![span(PLAIN, fit::tail(&state.document.label(), room)), span(STRONG, mark)]);
    }
}

pub(super) fn summary(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let assessment = &state.assessment;
    let is_boxed = area.height > 2;
    let inside = if is_boxed {
        canvas.boxed(area, FAINT, vec![span(STRONG, "In plain words")]).0
    } else {
        // A long sentence borrows the status line below while that is free.
        let is_status_free = state.status.is_none() && state.job.is_none() && state.held.is_none();
        Rect { height: area.height + u16::from(is_status_free), ..area.inner(Margin::new(1, 0)) }
    };
    let sentence = match (&assessment.policy, &assessment.sketch) {
        (Some(_), Some(grant)) => grant.summary().to_string(),
        _ => {
            let missing: Vec<&str> = assessment.missing.iter().map(|(_, what)| what.as_str()).collect();
            let is_fresh = state.panel == Panel::Bucket
                && assessment.draft.bucket.is_empty()
                && state.dialogs.is_empty();
            format!(
                "The policy needs {}.{}",
                text::join(&missing, "and"),
                if is_fresh { " Press Enter to pick one." } else { "" }
            )
        }
    };
    let mut lines = fit::wrap(&sentence, inside.width);
    // What does not fit joins the last line, which is then cut with a mark.
    let overflow = lines.split_off(lines.len().min(usize::from(inside.height) - 1)).join(" ");
    canvas.lines(inside, lines.into_iter().chain([overflow]).map(Line::from));
    if is_boxed && !assessment.draft.description.is_empty() {
        canvas.footnote(inside, vec![span(FAINT, text::safe(&assessment.draft.description))]);
    }
}

pub(super) fn status(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let area = area.inner(Margin::new(1, 0));
    let shown_in_dialog =
        matches!(state.dialogs.last(), Some(Dialog::Pick(_) | Dialog::Browser(_) | Dialog::Report(..)));
    let message: Line<'_> = match (&state.status, &state.job) {
        (Some((mood, text)), _) => theme::marked(*mood, text).into(),
        (None, Some(_)) if !shown_in_dialog => busy(state).into(),
        _ => Line::default(),
    };
    let countdown =
        state.held.as_ref().map(|held| match held.credential.expires_at.saturating_sub(state.now) {
            ..=0 => vec![span(BAD, "○ "), span(PLAIN, "expired")],
            left => {
                let rounded = if left > 3600 { left / 60 * 60 } else { left };
                vec![span(GOOD, "● "), span(PLAIN, format!("{} left", spell_short(rounded.unsigned_abs())))]
            }
        });
    let left = canvas.right(area, countdown.unwrap_or_default());
    canvas.line(left, message);
}

pub(super) fn busy(state: &State) -> Vec<Span<'static>> {
    let spinning = |job: &crate::tui::state::Job| {
        vec![span(KEY, theme::spinner(state.spinner)), span(FAINT, format!(" {}…", job.label))]
    };
    state.job.as_ref().map(spinning).unwrap_or_default()
}

pub(super) fn footer(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State, has_preview_beside: bool) {
    let (contexts, area) = (state.contexts(), area.inner(Margin::new(1, 0)));
    let applies = |binding: &&Binding| match binding.command {
        Command::Fix => state.warning_to_fix().is_some(),
        Command::Variables => !state.assessment.variables.is_empty(),
        Command::Undo => !state.undo.is_empty(),
        Command::Delete => !state.draft.paths.is_empty(),
        Command::FlipPreview => !has_preview_beside,
        Command::Verify => !state.link.is_demo(),
        _ => true,
    };
    let mut hints: Vec<&Binding> = Vec::new();
    for binding in keymap::active(&contexts).filter(|binding| binding.priority > 0).filter(applies) {
        if hints.iter().all(|earlier| earlier.first_key() != binding.first_key()) {
            hints.push(binding);
        }
    }
    let mut by_priority = hints.clone();
    by_priority.sort_by_key(|hint| std::cmp::Reverse(hint.priority));
    let mut room = usize::from(area.width) + HINT_GAP.len();
    for hint in by_priority {
        match room.checked_sub(hint.label().width() + 1 + hint.hint.len() + HINT_GAP.len()) {
            Some(left) => room = left,
            None => hints.retain(|&kept| !std::ptr::eq(kept, hint)),
        }
    }
    let last = hints.len().saturating_sub(1);
    canvas.buttons(
        area,
        hints.iter().enumerate().map(|(index, hint)| {
            let words = format!(" {}{}", hint.hint, if index < last { HINT_GAP } else { "" });
            (vec![span(KEY, hint.label()), span(PLAIN, words)], Some(Target::Key(hint.first_key())))
        }),
    );
}
