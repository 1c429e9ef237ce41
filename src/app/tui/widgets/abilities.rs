//! What a holder can and cannot do, as a row of chips.

use super::fit::first_that_fits;
use super::theme::{BAD, BAD_CHIP, FAINT, GOOD, GOOD_CHIP, PLAIN, STRONG, WARNING_CHIP, WRITING, span};
use crate::app::explain::summary::DELETING;
use crate::policy::{Action, ActionSet, Category, Grant, Policy, Scope, Verdict};
use ratatui::style::Style;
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
        Some(Scope::ObjectReadOnly | Scope::ObjectReadWrite) | None => {}
    }

    let roomy = spaced(chips.clone(), "  ");
    let tight = spaced(chips.clone(), " ");

    // Short of room, what is denied is left out, and then the ticks. What destroys is never cut off.
    let granted = chips.iter().filter(|chip| chip.style != FAINT).count();
    let shorter = (granted..chips.len()).rev().map(|kept| spaced(chips[..kept].to_vec(), " "));
    let mut bare: Vec<_> =
        chips[..granted].iter().map(|chip| span(chip.style, chip.content.replace(" ✓", ""))).collect();
    bare.sort_by_key(|chip| chip.style != BAD_CHIP);

    first_that_fits([roomy, tight].into_iter().chain(shorter).chain([spaced(bare, " ")]), width)
}

/// The same, whatever values its variables get.
pub(crate) fn chips_of_policy(policy: &Policy, width: u16) -> Line<'static> {
    // One that is too large to fill gets no chips, and still has its sentence.
    policy.fill_with(|_| Some("x")).map(|grant| chips(&grant, width)).unwrap_or_default()
}

fn spaced(chips: Vec<Span<'static>>, gap: &str) -> Line<'static> {
    chips.into_iter().flat_map(|chip| [span(PLAIN, gap), chip]).skip(1).collect()
}

fn chip(verb: &str, verdict: Verdict) -> Span<'static> {
    match verdict {
        Verdict::Denied => span(FAINT, format!("✗ {verb}")),
        Verdict::Allowed if verb == "delete" => span(BAD_CHIP, " ! DELETE "),
        Verdict::Allowed if ["download", "look up", "list"].contains(&verb) => {
            span(GOOD_CHIP, format!(" ✓ {verb} "))
        }
        Verdict::Allowed => span(WRITING, format!(" ✓ {verb} ")),
        Verdict::Unknown => span(WARNING_CHIP, format!(" ? {verb} ")),
    }
}

/// For the mark beside actions that are granted. The most harmful of them decides.
pub(crate) fn style_of(actions: ActionSet) -> Style {
    let deletes = |action| DELETING.contains(&action);
    let reads = |action: Action| action.category() == Category::Read || action == Action::HeadBucket;

    match actions {
        _ if actions.iter().any(deletes) => BAD_CHIP,
        _ if actions.iter().all(reads) => GOOD.bold(),
        _ => WRITING,
    }
}

/// The words of [`Operations::in_brief`](crate::policy::Operations::in_brief), for a table's cell.
///
/// Short of room they shrink to letters, so that what destroys is never what is cut off.
pub(crate) fn in_brief(rights: &str, width: usize) -> Line<'static> {
    let word = |word: &str| {
        let style = match word {
            "delete" | "admin" => BAD.bold(),
            // A column of yellow chips would outshout what deletes.
            "write" => STRONG.italic(),
            _ => PLAIN,
        };
        let shrinks = rights.len() > width && ["read", "list", "write"].contains(&word);
        span(style, if shrinks { &word[..1] } else { word })
    };

    spaced(rights.split(' ').map(word).collect(), " ")
}
