//! The keys that the builder tells apart, made from crossterm's events.

use Key::*;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Char(char),
    Ctrl(char),
    Alt(char),
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    Left,
    Right,
    Up,
    Down,
    PageUp,
    PageDown,
    Home,
    End,
    WordLeft,
    WordRight,
}

pub(crate) const SPACE: Key = Char(' ');

impl Key {
    pub fn of(event: KeyEvent) -> Option<Self> {
        let has_ctrl = event.modifiers.contains(KeyModifiers::CONTROL);
        let has_alt = event.modifiers.contains(KeyModifiers::ALT);

        Some(match event.code {
            // Windows reports AltGr as both.
            KeyCode::Char(c) if has_ctrl == has_alt => Char(c),
            KeyCode::Char('j') if has_ctrl => Enter,
            KeyCode::Char('h') if has_ctrl => Backspace,
            // Terminals send one byte for both.
            KeyCode::Char('5') if has_ctrl => Ctrl(']'),
            KeyCode::Char(c) if has_ctrl => Ctrl(c.to_ascii_lowercase()),
            KeyCode::Char(c) => Alt(c),
            KeyCode::Backspace if has_ctrl || has_alt => Ctrl('w'),
            KeyCode::Left if has_ctrl || has_alt => WordLeft,
            KeyCode::Right if has_ctrl || has_alt => WordRight,
            KeyCode::Enter => Enter,
            KeyCode::Esc => Esc,
            KeyCode::Tab => Tab,
            KeyCode::BackTab => BackTab,
            KeyCode::Backspace => Backspace,
            KeyCode::Delete => Delete,
            KeyCode::Left => Left,
            KeyCode::Right => Right,
            KeyCode::Up => Up,
            KeyCode::Down => Down,
            KeyCode::PageUp => PageUp,
            KeyCode::PageDown => PageDown,
            KeyCode::Home => Home,
            KeyCode::End => End,
            _ => return None,
        })
    }

    /// How many rows down the key moves.
    pub fn rows(self) -> isize {
        match self {
            Up | Char('k') | BackTab => -1,
            Down | Char('j') | Tab => 1,
            PageUp => -10,
            PageDown => 10,
            Home => isize::MIN,
            End => isize::MAX,
            _ => 0,
        }
    }

    /// How many columns to the right the key moves.
    pub fn columns(self) -> isize {
        match self {
            Left | Char('h') => -1,
            Right | Char('l') => 1,
            _ => 0,
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Char(' ') => f.write_str("space"),
            Char(c) => write!(f, "{c}"),
            Ctrl(c) => write!(f, "ctrl-{}", Char(*c)),
            Left => f.write_str("←"),
            Right => f.write_str("→"),
            Up => f.write_str("↑"),
            Down => f.write_str("↓"),
            named => f.write_str(&format!("{named:?}").to_lowercase()),
        }
    }
}

/// A binding as the footer and the help see it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hint {
    pub keys: &'static [Key],
    pub words: &'static str,
}

impl Hint {
    pub fn label(&self) -> String {
        match self.keys {
            [Char(first), .., Char(last)] => format!("{first}-{last}"),
            keys => keys.iter().map(Key::to_string).collect(),
        }
    }
}
