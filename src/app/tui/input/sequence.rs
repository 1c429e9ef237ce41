//! What a control byte or a whole escape sequence means. One that is not known means nothing.

use super::Input;
use crate::app::tui::key::Key;
use ratatui::layout::Position;

const SHIFT: u32 = 1;
const ALT: u32 = 2;
const CTRL: u32 = 4;

pub(super) fn control_key(byte: u8) -> Option<Key> {
    match byte {
        b'\r' | b'\n' => Some(Key::Enter),
        b'\t' => Some(Key::Tab),
        0x1b => Some(Key::Esc),
        // Terminals differ on which of the two Backspace sends.
        0x08 | 0x7f => Some(Key::Backspace),
        1..=26 => Some(Key::Ctrl(char::from(b'a' + byte - 1))),
        0x1c..=0x1f => Some(Key::Ctrl(char::from(b'@' + byte))),
        _ => None,
    }
}

/// `parameters` stood between `ESC [` or `ESC O` and the `last` byte.
pub(super) fn meaning(parameters: &[u8], last: u8) -> Option<Input> {
    if let Some(parameters) = parameters.strip_prefix(b"<") {
        let &[button, column, row] = numbers(parameters)?.as_slice() else { return None };
        let is_press = last == b'M';
        return mouse(button, column, row).filter(|_| is_press);
    }

    let numbers = numbers(parameters)?;
    let modifiers = numbers.get(1).map_or(0, |sent| sent.saturating_sub(1));
    let is_by_word = modifiers & (ALT | CTRL) != 0;

    // rxvt puts Shift and Ctrl into the last byte.
    let last = if matches!(last, b'$' | b'^' | b'@') { b'~' } else { last };

    let key = match (last, numbers.as_slice()) {
        (b'A', _) => Key::Up,
        (b'B', _) => Key::Down,
        (b'C', _) if is_by_word => Key::WordRight,
        (b'D', _) if is_by_word => Key::WordLeft,
        (b'C', _) => Key::Right,
        (b'D', _) => Key::Left,
        (b'H', _) | (b'~', [1 | 7, ..]) => Key::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => Key::End,
        (b'Z', _) => Key::BackTab,
        (b'M', []) => Key::Enter,
        (b'~', [3, ..]) => Key::Delete,
        (b'~', [5, ..]) => Key::PageUp,
        (b'~', [6, ..]) => Key::PageDown,
        (b'u', &[code, ..]) | (b'~', &[27, _, code]) => coded_key(code, modifiers)?,
        _ => return None,
    };
    Some(Input::Key(key))
}

fn numbers(parameters: &[u8]) -> Option<Vec<u32>> {
    let text = str::from_utf8(parameters).ok()?;
    text.split_terminator(';').map(|number| number.parse().ok()).collect()
}

/// A key that the terminal names by its code point.
fn coded_key(code: u32, modifiers: u32) -> Option<Key> {
    const KEYS_WITHOUT_TEXT: std::ops::RangeInclusive<u32> = 0xe000..=0xf8ff;

    let c = char::from_u32(code).filter(|_| !KEYS_WITHOUT_TEXT.contains(&code))?;
    match modifiers & (ALT | CTRL) {
        _ if c == '\t' && modifiers & SHIFT != 0 => Some(Key::BackTab),
        _ if c.is_control() => control_key(u8::try_from(c).ok()?),
        CTRL if c.is_ascii_alphabetic() || matches!(c, '\\' | ']') => control_key(c as u8 & 0x1f),
        CTRL => None,
        ALT => Some(Key::Alt(c)),
        _ if modifiers & SHIFT != 0 => Some(Key::Char(c.to_ascii_uppercase())),
        // Both together are AltGr.
        _ => Some(Key::Char(c)),
    }
}

/// The column and the row count from 1.
pub(super) fn mouse(button: u32, column: u32, row: u32) -> Option<Input> {
    const MODIFIER_BITS: u32 = 4 | 8 | 16;

    let cell = |number: u32| u16::try_from(number.checked_sub(1)?).ok();
    let position = Position::new(cell(column)?, cell(row)?);
    match button & !MODIFIER_BITS {
        0 => Some(Input::Click(position)),
        64 => Some(Input::Wheel(position, Key::Up)),
        65 => Some(Input::Wheel(position, Key::Down)),
        _ => None,
    }
}
