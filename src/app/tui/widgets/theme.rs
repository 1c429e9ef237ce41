//! The terminal's own colours, each with one meaning. None speaks alone: a mark or a word goes with it.

use crate::app::store::config::Color;
use ratatui::style::Style;
use ratatui::text::Span;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dim();
/// Italic too, since some terminals draw faint text like any other.
pub(crate) const PLACEHOLDER: Style = FAINT.italic();
/// Under a dialog. Grey too, since dimmed black is still black.
pub(crate) const BACKDROP: Style = FAINT.dark_gray();
pub(crate) const KEY: Style = STRONG;
pub(crate) const SELECTED: Style = Style::new().reversed();

/// Where the focus is.
pub(crate) const ACCENT: Style = Style::new().magenta();
/// Folders, variables and the names in code. The plain blue is too dark on black, and so are thin strokes of this one.
pub(crate) const NAME: Style = Style::new().light_blue().bold();
/// What only reads, or went well.
pub(crate) const GOOD: Style = Style::new().green();
/// What destroys, opens everything, or failed.
pub(crate) const BAD: Style = Style::new().light_red();

// Yellow text cannot be read on white, so a warning is always a chip.
pub(crate) const WARNING_CHIP: Style = Style::new().black().on_yellow();
/// What changes objects. Italic too, so that it differs from reading where there is no colour.
pub(crate) const WRITING: Style = WARNING_CHIP.italic();
pub(crate) const GOOD_CHIP: Style = Style::new().black().on_green();
pub(crate) const BAD_CHIP: Style = Style::new().white().on_red().bold();

/// For a profile's name.
pub(crate) fn of_profile(color: Option<Color>) -> Style {
    match color {
        None => STRONG,
        Some(Color::Red) => STRONG.white().on_red(),
        Some(Color::Blue) => STRONG.white().on_blue(),
        Some(Color::Magenta) => STRONG.white().on_magenta(),
        // Some terminals draw bold black as grey.
        Some(Color::Yellow) => PLAIN.black().on_yellow(),
        Some(Color::Green) => PLAIN.black().on_green(),
        Some(Color::Cyan) => PLAIN.black().on_cyan(),
    }
}

pub(crate) fn span(style: Style, text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), style)
}
