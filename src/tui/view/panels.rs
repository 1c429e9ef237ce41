//! The Bucket and Lifetime panels, and how any panel shows a warning.

use super::canvas::Canvas;
use super::theme::{self, FAINT, KEY, PLAIN, STRONG, span};
use crate::policy::lint::{Field, Warning};
use crate::text::to_the_minute;
use crate::tui::keymap::{self, Command};
use crate::tui::state::{Mood, Panel, State, Target};
use ratatui::layout::Rect;
use ratatui::text::Span;

pub(super) const LIFETIME_WIDTH: u16 = 32;

/// The warning to show for a field: the one that the fix key acts on, or else its first.
pub(super) fn warning(state: &State, field: Field) -> Option<(Vec<Span<'static>>, Vec<Span<'static>>)> {
    let is_here = |warning: &&Warning| warning.field == field;
    let fixable = state.warning_to_fix().filter(is_here);
    let shown = fixable.or_else(|| state.assessment.warnings.iter().find(is_here))?;
    let key =
        fixable.map(|_| vec![span(KEY, format!("  {}", keymap::key_for(Command::Fix))), span(PLAIN, " fix")]);
    Some((theme::marked(Mood::Bad, &shown.brief), key.unwrap_or_default()))
}

pub(super) fn warning_line(state: &State, field: Field) -> Option<Vec<Span<'static>>> {
    warning(state, field).map(|(words, key)| [words, key].concat())
}

/// The policy's own jurisdiction, or else the endpoint's in faint type.
pub(super) fn jurisdiction(state: &State) -> Span<'static> {
    let inherited = state.link.outline().endpoint().jurisdiction().map_or("default", |place| place.name());
    state.assessment.draft.jurisdiction.map_or(span(FAINT, inherited), |place| span(KEY, place.name()))
}

pub(super) fn bucket(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (inside, _) = canvas.panel(area, Panel::Bucket, "Bucket", state);
    let left = canvas.right(inside, jurisdiction(state));
    canvas.hit(
        Rect { x: left.right(), width: inside.width - left.width, ..inside },
        Target::Run(Command::NextJurisdiction),
    );
    let name = &state.assessment.draft.bucket;
    canvas.line(left, if name.is_empty() { span(FAINT, "none picked") } else { span(STRONG, name) });
}

pub(super) fn lifetime(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (inside, _) = canvas.panel(area, Panel::Lifetime, "Lifetime", state);
    let ttl = state.assessment.draft.ttl;
    let room = usize::from(inside.width - canvas.line(inside, span(STRONG, ttl.to_string())).width);
    let end = until(state.now, ttl.after(state.now));
    canvas.right(inside, span(FAINT, if end.len() < room { &end } else { end.trim_start_matches("until ") }));
    canvas.footnote(inside, warning_line(state, Field::Ttl).unwrap_or_default());
}

/// `until 14:32 UTC`, with the date if it is a day or more away.
pub(super) fn until(now: i64, end: i64) -> String {
    let stamp = to_the_minute(end);
    let day = jiff::Timestamp::from_second(end).map(|time| time.strftime("%b %-d ").to_string());
    let day = day.ok().filter(|_| end - now >= 86_400).unwrap_or_default();
    format!("until {day}{} UTC", stamp.get(11..).unwrap_or_default())
}
