//! Short pieces of a line that look the same wherever they stand.

use super::theme::{self};
use crate::app::store::config::Color;
use crate::app::tui::prelude::*;

/// Work that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Busy {
    pub label: &'static str,
    pub frame: usize,
}

impl Busy {
    pub fn line(self) -> Line<'static> {
        let spinner = ["◐", "◓", "◑", "◒"][self.frame % 4];
        vec![span(ACCENT, spinner), span(FAINT, format!(" {}…", self.label))].into()
    }
}

/// Colour never speaks alone, so each mood has a mark.
pub(crate) fn mark(mood: Mood) -> Span<'static> {
    match mood {
        Mood::Plain => Span::default(),
        Mood::Good => span(GOOD.bold(), "✓ "),
        Mood::Warning => span(WARNING.bold(), "! "),
        Mood::Bad => span(BAD.bold(), "✗ "),
    }
}

pub(crate) fn style(mood: Mood) -> Style {
    if mood == Mood::Bad { STRONG } else { PLAIN }
}

pub(crate) fn marked(mood: Mood, text: &str) -> Vec<Span<'static>> {
    vec![mark(mood), span(style(mood), text)]
}

pub(crate) fn key_hint(key: &str, words: &str) -> Vec<Span<'static>> {
    vec![span(FOCUS, key), span(FAINT, format!(" {words}"))]
}

/// A profile's name, in its colour if it has one.
pub(crate) fn profile(name: &str, color: Option<Color>) -> Span<'static> {
    color.map_or(span(STRONG, name), |color| span(theme::of_profile(color), format!("■ {name}")))
}

pub(crate) fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|&(unit, _)| bytes as f64 >= unit) {
        Some((unit, name)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}
