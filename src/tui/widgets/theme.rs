//! The terminal's own colours, red, green and one accent: that reads on light and dark themes alike.

use ratatui::style::Style;
use ratatui::text::Span;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dim();
/// Italic too, since some terminals draw faint text like any other.
pub(crate) const PLACEHOLDER: Style = FAINT.italic();
pub(crate) const ACCENT: Style = Style::new().magenta();
pub(crate) const KEY: Style = ACCENT.bold();
/// Folders, variables and the names in code. The plain blue is too dark on black.
pub(crate) const NAME: Style = Style::new().light_blue();
pub(crate) const GOOD: Style = Style::new().green();
pub(crate) const BAD: Style = Style::new().red();
pub(crate) const SELECTED: Style = Style::new().reversed();

pub(crate) fn span(style: Style, text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), style)
}
