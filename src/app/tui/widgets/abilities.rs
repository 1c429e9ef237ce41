//! What a holder can and cannot do, as a row of marks.

use super::fit::first_that_fits;
use super::theme::DESTROYS;
use crate::app::store::config::reading_actions;
use crate::app::tui::prelude::*;
use crate::policy::{Action, DELETING, Grant, Scope, Verdict};

/// What is granted comes first, so that it is never what is cut off.
pub(crate) fn line(grant: &Grant, width: u16) -> Line<'static> {
    let mut verdicts = grant.verdicts();
    verdicts.sort_by_key(|&(_, verdict)| verdict == Verdict::Denied);

    let settings = match grant.operations.scope() {
        Some(Scope::AdminReadOnly) => Some(span(WARNING.bold(), "! view settings")),
        Some(Scope::AdminReadWrite) => Some(span(DESTROYS, " ! admin ")),
        Some(Scope::ObjectReadOnly | Scope::ObjectReadWrite) | None => None,
    };
    let all: Vec<Span<'static>> =
        settings.into_iter().chain(verdicts.into_iter().map(|(verb, verdict)| mark(verb, verdict))).collect();

    // Short of room, what is denied is left out, and then the ticks.
    let granted = all.iter().filter(|mark| mark.style != FAINT).count();
    let shorter = (granted..=all.len()).rev().map(|kept| spaced(all[..kept].to_vec(), "  "));
    let mut bare: Vec<_> =
        all[..granted].iter().map(|mark| span(mark.style, mark.content.replace("✓ ", ""))).collect();
    bare.sort_by_key(|mark| mark.style != DESTROYS);

    first_that_fits([spaced(all.clone(), "   ")].into_iter().chain(shorter).chain([spaced(bare, " ")]), width)
}

fn spaced(marks: Vec<Span<'static>>, gap: &str) -> Line<'static> {
    marks.into_iter().flat_map(|mark| [span(PLAIN, gap), mark]).skip(1).collect()
}

fn mark(verb: &str, verdict: Verdict) -> Span<'static> {
    let verb = verb.trim_end_matches(" of");
    match verdict {
        Verdict::Denied => span(FAINT, format!("· {verb}")),
        Verdict::Allowed if verb == "delete" => span(DESTROYS, " ✓ delete "),
        Verdict::Allowed if ["download", "look up", "list"].contains(&verb) => {
            span(GOOD.bold(), format!("✓ {verb}"))
        }
        Verdict::Allowed => span(WARNING.bold(), format!("✓ {verb}")),
        Verdict::Unknown => span(WARNING, format!("? {verb}")),
    }
}

/// For the tick beside an action that is granted.
pub(crate) fn style_of(action: Action) -> Style {
    match action {
        _ if DELETING.contains(&action) => DESTROYS,
        _ if reading_actions().contains(action) => GOOD.bold(),
        _ => WARNING.bold(),
    }
}

/// The words of [`Operations::in_brief`](crate::policy::Operations::in_brief), for a table's cell.
///
/// Short of room they shrink to letters, so that what destroys is never what is cut off.
pub(crate) fn in_brief(rights: &str, width: u16) -> Line<'static> {
    let word = |word: &str| {
        let style = match word {
            "delete" | "admin" => BAD.bold(),
            "write" => WARNING,
            _ => PLAIN,
        };
        let shrinks = rights.len() > width.into() && ["read", "list", "write"].contains(&word);
        span(style, if shrinks { &word[..1] } else { word })
    };
    spaced(rights.split(' ').map(word).collect(), " ")
}
