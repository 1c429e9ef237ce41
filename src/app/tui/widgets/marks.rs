//! Short pieces of a line that look the same wherever they stand.

use super::canvas::Target;
use super::theme::{self, ACCENT, BAD_CHIP, FAINT, GOOD, KEY, PLAIN, STRONG, WARNING_CHIP, span};
use crate::app::store::config::Color;
use crate::app::tui::commands::Command;
use crate::app::tui::status::Mood;
use crate::policy::Jurisdiction;
use ratatui::style::Style;
use ratatui::text::Span;

/// Work that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Busy {
    pub label: &'static str,
    pub frame: usize,
}

impl Busy {
    pub fn spans(self) -> Vec<Span<'static>> {
        let spinner = ["◐", "◓", "◑", "◒"][self.frame % 4];
        vec![span(ACCENT, spinner), span(FAINT, format!(" {}…", self.label))]
    }

    pub fn after_gap(self) -> Vec<Span<'static>> {
        [vec![span(PLAIN, "  ")], self.spans()].concat()
    }
}

/// Colour never speaks alone, so each mood has a mark.
pub(crate) fn mark(mood: Mood) -> Vec<Span<'static>> {
    match mood {
        Mood::Plain => Vec::new(),
        Mood::Good => vec![span(GOOD.bold(), "✓ ")],
        Mood::Warning => vec![span(WARNING_CHIP, " ! "), span(PLAIN, " ")],
        Mood::Bad => vec![span(BAD_CHIP, " ! "), span(PLAIN, " ")],
    }
}

pub(crate) fn style(mood: Mood) -> Style {
    if mood == Mood::Bad { STRONG } else { PLAIN }
}

pub(crate) fn marked(mood: Mood, text: &str) -> Vec<Span<'static>> {
    [mark(mood), vec![span(style(mood), text)]].concat()
}

/// A command's key, and words after it.
pub(crate) fn key_hint(command: Command, words: &str) -> Vec<Span<'static>> {
    vec![span(KEY, command.key()), span(FAINT, format!(" {words}"))]
}

/// The same, for a row of buttons.
pub(crate) fn button(command: Command, words: &str) -> (Vec<Span<'static>>, Option<Target>) {
    (key_hint(command, words), Some(Target::Run(command)))
}

/// A profile's name, in its colour if it has one.
pub(crate) fn profile(name: &str, color: Option<Color>) -> Span<'static> {
    span(theme::of_profile(color), if color.is_some() { format!(" {name} ") } else { name.to_owned() })
}

/// The policy's jurisdiction, or else the endpoint's in faint type.
pub(crate) fn jurisdiction(named: Option<Jurisdiction>, endpoints: Jurisdiction) -> Span<'static> {
    match named {
        Some(jurisdiction) => span(STRONG, jurisdiction.name()),
        None => span(FAINT, endpoints.name()),
    }
}

pub(crate) fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|&(unit, _)| bytes as f64 >= unit) {
        Some((unit, name)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}
