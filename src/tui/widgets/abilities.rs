//! What a holder can and cannot do, as a row of chips.

use super::fit::first_that_fits;
use super::theme::{BAD_CHIP, FAINT, GOOD_CHIP, PLAIN, WARNING_CHIP, span};
use crate::policy::{Grant, Scope, Verdict};
use ratatui::text::{Line, Span};

/// What is granted comes first, so that it is never what is cut off.
pub(crate) fn chips(grant: &Grant, width: u16) -> Line<'static> {
    let mut abilities: Vec<(String, Verdict)> = Vec::new();
    for (verb, verdict) in grant.verdicts() {
        match abilities.last_mut() {
            Some((earlier, same)) if verb == "overwrite" && *same == verdict => *earlier += ", overwrite",
            _ => abilities.push((verb.trim_end_matches(" of").into(), verdict)),
        }
    }
    abilities.sort_by_key(|(_, verdict)| *verdict == Verdict::Denied);

    let mut chips: Vec<Span<'static>> =
        abilities.into_iter().map(|(verb, verdict)| chip(&verb, verdict)).collect();
    match grant.operations.scope() {
        Some(Scope::AdminReadOnly) => chips.insert(0, span(WARNING_CHIP, " ! view settings ")),
        Some(Scope::AdminReadWrite) => chips.insert(0, span(BAD_CHIP, " ! ADMIN ")),
        _ => {}
    }

    let spaced = |chips: &[Span<'static>], gap: &str| {
        Line::from(chips.iter().map(|chip| vec![chip.clone()]).collect::<Vec<_>>().join(&span(PLAIN, gap)))
    };
    let (roomy, tight) = (spaced(&chips, "  "), spaced(&chips, " "));

    // If some must still be cut off, it is not those that destroy.
    chips.sort_by_key(|chip| chip.style != BAD_CHIP);
    first_that_fits([roomy, tight, spaced(&chips, " ")], width)
}

fn chip(verb: &str, verdict: Verdict) -> Span<'static> {
    match verdict {
        Verdict::Denied => span(FAINT, format!("✗ {verb}")),
        Verdict::Allowed if verb == "delete" => span(BAD_CHIP, " ! DELETE "),
        Verdict::Allowed => span(GOOD_CHIP, format!(" ✓ {verb} ")),
        Verdict::Unknown => span(WARNING_CHIP, format!(" ? {verb} ")),
    }
}
