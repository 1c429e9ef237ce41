//! The policy in plain words: what am I about to give away?

use crate::app::tui::component::View;
use crate::app::tui::panel::Panel;
use crate::app::tui::widgets::abilities::chips;
use crate::app::tui::widgets::fit::first_that_fits;
use crate::app::tui::widgets::theme::{BAD, FAINT, STRONG, span};
use crate::app::tui::widgets::{Canvas, row};
use crate::app::tui::workspace::Need;
use crate::policy::{Grant, spell_out};
use crate::text::{count, join, printable, safe};
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

pub(crate) const BARE_HEIGHT: u16 = 2;
pub(crate) const BOXED_HEIGHT: u16 = 4;
const MOST_PATHS_NAMED: usize = 4;

pub(crate) fn draw(canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>, is_under_a_run: bool) {
    let shown = view.workspace.shown();
    let is_boxed = area.height >= BOXED_HEIGHT;
    let inside = if is_boxed {
        canvas.boxed(area, FAINT, vec![span(STRONG, "In plain words")]).0
    } else {
        area.inner(Margin::new(1, 0))
    };

    // The operations that an unfinished policy shows serve no request.
    if is_under_a_run && shown.grant().is_none() {
        canvas.line(inside, span(STRONG, "Nothing is allowed yet, so every request waits."));
        return;
    }

    let sketch = shown.sketch.as_ref().filter(|_| !shown.needs.contains(&Need::Action));
    if let Some(grant) = sketch {
        canvas.line(inside, chips(grant, inside.width));
    }

    let words = match sketch.filter(|_| shown.policy().is_some()) {
        Some(grant) => reach(grant, is_boxed, inside.width),
        None => span(STRONG, needs(view)).into(),
    };
    canvas.line(row(inside, 1), words);

    if is_boxed && !shown.draft.description.is_empty() {
        canvas.footnote(inside, vec![span(FAINT, safe(&shown.draft.description))]);
    }
}

/// Where and for how long, in the fullest form that fits.
fn reach(grant: &Grant, is_boxed: bool, width: u16) -> Line<'static> {
    let ending = |lifetime: String| span(STRONG, format!(" in {}, for {lifetime}", grant.bucket));
    let (long, short) = (ending(spell_out(grant.ttl.seconds())), ending(grant.ttl.to_string()));

    if grant.is_whole_bucket() {
        let everything = span(BAD.bold(), "EVERY KEY");
        return first_that_fits([long, short].map(|ending| vec![everything.clone(), ending].into()), width);
    }

    let mut candidates = Vec::new();
    let is_named_in_sentence = grant.prefixes.len() <= 2 && grant.objects.len() <= 2;
    candidates.extend((is_boxed && is_named_in_sentence).then(|| span(STRONG, grant.summary().can).into()));
    candidates.extend(named_paths(grant).map(|paths| vec![span(STRONG, paths), long.clone()].into()));
    candidates.extend([long, short].map(|ending| vec![span(STRONG, counted_paths(grant)), ending].into()));
    first_that_fits(candidates, width)
}

fn named_paths(grant: &Grant) -> Option<String> {
    if grant.prefixes.len() + grant.objects.len() > MOST_PATHS_NAMED {
        return None;
    }

    // A prefix without its closing / is more than a folder.
    let (folders, starts): (Vec<_>, Vec<_>) = grant.prefixes().partition(|path| path.ends_with('/'));
    let objects: Vec<_> = grant.objects().collect();
    let lead_of_objects = if objects.len() == 1 { "the object" } else { "the objects" };

    let groups = [("under", folders), ("keys starting with", starts), (lead_of_objects, objects)];
    let mut words = Vec::new();
    for (lead, paths) in groups {
        words.extend(paths.first().map(|first| format!("{lead} {first}")));
        words.extend(paths.into_iter().skip(1).map(str::to_owned));
    }
    Some(printable(&join(&words, "and")).into_owned())
}

fn counted_paths(grant: &Grant) -> String {
    let prefixes = match grant.prefixes.len() {
        0 => None,
        1 => Some("under 1 prefix".into()),
        many => Some(format!("under {many} prefixes")),
    };
    let objects = (!grant.objects.is_empty()).then(|| count(grant.objects.len(), "object"));
    join(&prefixes.into_iter().chain(objects).collect::<Vec<_>>(), "and")
}

fn needs(view: &View<'_>) -> String {
    let needs = &view.workspace.shown().needs;
    let words: Vec<String> = needs.iter().take(MOST_PATHS_NAMED).map(Need::words).collect();

    let is_fresh = view.focus == Panel::Bucket && needs.first() == Some(&Need::Bucket) && !view.has_dialog;
    format!("The policy needs {}.{}", join(&words, "and"), if is_fresh { " Enter picks one." } else { "" })
}
