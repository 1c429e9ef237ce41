//! Small pieces of English and the notation for times.

use std::borrow::Borrow;

const MOST_NAMES_LISTED: usize = 20;

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn join<S: Borrow<str>>(items: &[S], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.borrow().to_owned(),
        [first @ .., last] => format!("{} {conjunction} {}", first.join(", "), last.borrow()),
    }
}

/// `a, b, c and 7 more`.
pub(crate) fn join_some<S: Borrow<str>>(items: &[S], most: usize, conjunction: &str) -> String {
    if items.len() <= most {
        return join(items, conjunction);
    }
    format!("{} {conjunction} {} more", items[..most].join(", "), items.len() - most)
}

/// `1 path`, `2 paths`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The candidate that `typed` most resembles, if any is close.
pub(crate) fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.chars().take(64).collect::<String>().to_lowercase();
    let score = |candidate: &str| {
        let candidate = candidate.chars().take(64).collect::<String>().to_lowercase();
        strsim::normalized_damerau_levenshtein(&typed, &candidate) + strsim::jaro_winkler(&typed, &candidate)
    };
    let scored = candidates.into_iter().map(|candidate| (score(candidate), candidate));
    scored.filter(|(score, _)| *score > 1.1).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

/// A help line: the nearest valid name, or else all of them.
pub(crate) fn did_you_mean(typed: &str, candidates: &[&str]) -> String {
    match nearest(typed, candidates.iter().copied()) {
        Some(name) => format!("did you mean {name}?"),
        None => format!("use {}", join_some(candidates, MOST_NAMES_LISTED, "or")),
    }
}

/// Unix seconds as `2026-01-31T12:00:00Z`, or as a number if no calendar holds them.
pub(crate) fn rfc3339(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).map_or_else(|_| seconds.to_string(), |time| time.to_string())
}
