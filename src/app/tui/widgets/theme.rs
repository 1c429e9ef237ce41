//! One accent, and three colours with a meaning. None speaks alone: a mark or a word goes with it.
//!
//! They are middle tones of the 256, which can be read on white and on black. The first 16 cannot.

use crate::app::store::config;
use crate::text::printable;
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

const GREY: Color = Color::Indexed(244);
const WHITE: Color = Color::Indexed(231);

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = PLAIN.bold();
pub(crate) const FAINT: Style = PLAIN.fg(GREY);
pub(crate) const PLACEHOLDER: Style = FAINT.italic();
/// Under a dialog.
pub(crate) const BACKDROP: Style = FAINT.bg(Color::Reset).remove_modifier(Modifier::all());

/// The focus, keys, and the names in code.
pub(crate) const ACCENT: Style = PLAIN.fg(Color::Indexed(32));
pub(crate) const FOCUS: Style = ACCENT.bold();
/// What only reads, or went well.
pub(crate) const GOOD: Style = PLAIN.fg(Color::Indexed(29));
/// What changes objects, or is worth a thought.
pub(crate) const WARNING: Style = PLAIN.fg(Color::Indexed(136));
/// What opens everything, or failed.
pub(crate) const BAD: Style = PLAIN.fg(Color::Indexed(167));
/// What destroys. Nothing else is filled.
pub(crate) const DESTROYS: Style = STRONG.fg(WHITE).bg(Color::Indexed(160));

/// For a profile's name, in the colour that the operator chose for it.
pub(crate) fn of_profile(color: config::Color) -> Style {
    STRONG.fg(Color::Indexed(match color {
        config::Color::Red => 196,
        config::Color::Yellow => 136,
        config::Color::Green => 28,
        config::Color::Cyan => 37,
        config::Color::Blue => 33,
        config::Color::Magenta => 164,
    }))
}

/// All text is drawn through here, so that no invisible character becomes a cell.
pub(crate) fn span(style: Style, text: impl AsRef<str>) -> Span<'static> {
    Span::styled(printable(text.as_ref()).into_owned(), style)
}

/// For `NO_COLOR`.
pub(crate) fn remove_colours(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if cell.bg != Color::Reset {
            cell.modifier.insert(Modifier::REVERSED);
        } else if cell.fg == GREY {
            cell.modifier.insert(Modifier::DIM);
        }
        (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
    }
}
