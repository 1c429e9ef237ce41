//! The terminal's own colours, red, green and one accent: that reads on light and dark themes alike.

use crate::tui::state::Mood;
use ratatui::style::Style;
use ratatui::text::Span;

pub(super) const PLAIN: Style = Style::new();
pub(super) const STRONG: Style = Style::new().bold();
pub(super) const FAINT: Style = Style::new().dim();
/// Italic too, since some terminals draw faint text like any other.
pub(super) const PLACEHOLDER: Style = FAINT.italic();
pub(super) const ACCENT: Style = Style::new().magenta();
pub(super) const KEY: Style = ACCENT.bold();
pub(super) const GOOD: Style = Style::new().green();
pub(super) const BAD: Style = Style::new().red();
pub(super) const SELECTED: Style = Style::new().reversed();

pub(super) fn span(style: Style, text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), style)
}

/// Colour never speaks alone, so each mood has a mark.
pub(super) fn marked(mood: Mood, text: &str) -> Vec<Span<'static>> {
    match mood {
        Mood::Plain => vec![span(PLAIN, text)],
        Mood::Good => vec![span(GOOD.bold(), "✓ "), span(PLAIN, text)],
        Mood::Bad => vec![span(BAD.bold(), "! "), span(BAD, text)],
    }
}

pub(super) fn spinner(step: usize) -> &'static str {
    ["◐", "◓", "◑", "◒"][step % 4]
}
