//! The policy in plain words, which stand whole on top: what am I about to give away?

use crate::app::tui::prelude::*;
use crate::app::tui::widgets::abilities;
use crate::app::tui::workspace::{Assessment, Need};
use crate::policy::{Grant, PolicyList, spell_out};
use crate::text::join;
use crate::text::words::join_some;

const MOST_NEEDS_NAMED: usize = 4;
/// From here there is room for blank lines around them.
const ROOMY_HEIGHT: u16 = 28;
/// Below this the sentence mostly takes two lines, which are kept so that the form does not jump.
const WIDE: u16 = 110;

pub(crate) fn lines(workspace: &Workspace, body: Rect, is_over_a_run: bool) -> Vec<Line<'static>> {
    let (shown, width) = (&workspace.shown, body.width - 2);
    let sketch = shown.sketch.as_ref().filter(|_| !shown.needs.contains(&Need::Action));

    let mut lines = match sketch.filter(|_| shown.policy().is_some()) {
        // The operations that an unfinished policy shows serve no request.
        _ if !shown.tabs.is_empty() => return of_several(shown, width, usize::from(body.height / 3)),
        _ if is_over_a_run && shown.grant().is_none() => {
            return paragraph(STRONG, "Nothing is allowed yet, so every request waits.", width);
        }
        Some(grant) => sentence_of(grant, width, usize::from(body.height / 5).max(2)),
        None => {
            let needs: Vec<String> = shown.needs.iter().take(MOST_NEEDS_NAMED).map(Need::words).collect();
            paragraph(STRONG, &format!("The policy needs {}.", join(&needs, "and")), width)
        }
    };
    lines.push(sketch.map(|grant| abilities::line(grant, width)).unwrap_or_default());

    if body.height >= ROOMY_HEIGHT {
        lines.insert(0, Line::default());
    }
    let least = if body.height >= ROOMY_HEIGHT {
        4
    } else if body.width < WIDE {
        3
    } else {
        2
    };
    lines.resize(lines.len().max(least), Line::default());
    lines
}

/// A sentence for each, or one that sums them up if that would take too many lines.
fn of_several(shown: &Assessment, width: u16, most_lines: usize) -> Vec<Line<'static>> {
    let of_one = |(index, tab): (usize, &Assessment)| {
        let mark = span(FOCUS, if index == shown.draft.tab { "› " } else { "  " });
        match tab.sketch.as_ref().filter(|_| tab.policy().is_some()) {
            Some(grant) => labelled(
                mark,
                if grant.is_whole_bucket() { BAD.bold() } else { STRONG },
                &grant.summary().can,
                width,
            ),
            None => labelled(
                mark,
                FAINT,
                &format!("It needs {}.", tab.needs.first().map(Need::words).unwrap_or_default()),
                width,
            ),
        }
    };
    let each: Vec<Line<'static>> = shown.tabs.iter().enumerate().flat_map(of_one).collect();
    let finished = PolicyList::new(shown.tabs.iter().filter_map(Assessment::policy).cloned());

    match finished {
        Ok(all) if each.len() > most_lines => {
            let reach = if all.iter().any(|policy| policy.paths.is_whole_bucket()) {
                "EVERY KEY of one".into()
            } else {
                count(all.written().count(), "path")
            };
            let (rights, buckets) =
                (all.rights_in_brief(), join_some(&all.buckets(), MOST_NEEDS_NAMED, "and"));
            paragraph(
                STRONG,
                &format!("{} policies give {rights} in {buckets}, on {reach}.", shown.tabs.len()),
                width,
            )
        }
        _ => each,
    }
}

/// The whole sentence, or one that counts the paths if that would take too many lines.
fn sentence_of(grant: &Grant, width: u16, most_lines: usize) -> Vec<Line<'static>> {
    let style = if grant.is_whole_bucket() { BAD.bold() } else { STRONG };
    let whole = paragraph(style, &grant.summary().can, width);
    if whole.len() <= most_lines {
        return whole;
    }

    let prefixes = match grant.prefixes.len() {
        0 => None,
        1 => Some("1 prefix".into()),
        many => Some(format!("{many} prefixes")),
    };
    let objects = (!grant.objects.is_empty()).then(|| count(grant.objects.len(), "object"));
    let paths: Vec<String> = prefixes.into_iter().chain(objects).collect();
    let reach = if paths.is_empty() { "EVERY KEY".into() } else { join(&paths, "and") };
    let lifetime = spell_out(grant.ttl.seconds());
    paragraph(style, &format!("The holder reaches {reach} in {}, for {lifetime}.", grant.bucket), width)
}
