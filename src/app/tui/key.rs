//! Keys, and what a component binds them to.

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

use Key::*;

pub(crate) const SPACE: Key = Char(' ');
/// What moves in a list, besides the arrows, where no text is typed.
pub(crate) const MORE_LIST_KEYS: &[Key] = &[Char('k'), Char('j'), PageUp, PageDown, Home, End];

impl Key {
    /// How many rows down the key moves.
    pub fn rows(self) -> isize {
        match self {
            Up | Char('k') | Ctrl('p') | BackTab => -1,
            Down | Char('j') | Ctrl('n') | Tab => 1,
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
        f.write_str(match self {
            Char(' ') => "space",
            Char(c) => return write!(f, "{c}"),
            Ctrl(c) => return write!(f, "ctrl-{c}"),
            Alt(c) => return write!(f, "alt-{c}"),
            Enter => "enter",
            Esc => "esc",
            Tab => "tab",
            BackTab => "shift-tab",
            Backspace => "backspace",
            Delete => "delete",
            Left => "←",
            Right => "→",
            Up => "↑",
            Down => "↓",
            PageUp => "pageup",
            PageDown => "pagedown",
            Home => "home",
            End => "end",
            WordLeft => "ctrl-←",
            WordRight => "ctrl-→",
        })
    }
}

/// Keys with their command. Dispatch, the footer and the help all read this, so they cannot disagree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding<C> {
    pub keys: &'static [Key],
    /// These work too, but are not shown.
    other_keys: &'static [Key],
    pub command: C,
    /// The footer's words.
    pub hint: &'static str,
    /// The footer drops the lowest first, and never shows 0.
    pub priority: u8,
}

/// A binding as the footer sees it.
pub(crate) type Hint = Binding<()>;

pub(crate) const fn bind<C: Copy>(keys: &'static [Key], command: C) -> Binding<C> {
    Binding { keys, other_keys: &[], command, hint: "", priority: 0 }
}

impl<C: Copy> Binding<C> {
    pub const fn or(self, other_keys: &'static [Key]) -> Self {
        Self { other_keys, ..self }
    }

    pub const fn hint(self, priority: u8, hint: &'static str) -> Self {
        Self { hint, priority, ..self }
    }

    /// The key still works, and can say why there is nothing for it to do.
    pub fn hinted_if(self, applies: bool) -> Self {
        Self { priority: if applies { self.priority } else { 0 }, ..self }
    }

    pub fn takes(&self, key: Key) -> bool {
        self.keys.contains(&key) || self.other_keys.contains(&key)
    }

    pub fn label(&self) -> String {
        match self.keys {
            [Char(first @ '1'), .., Char(last)] => format!("{first}-{last}"),
            keys => keys.iter().map(Key::to_string).collect::<String>().replace("→h", "→ h"),
        }
    }

    pub fn to_hint(self) -> Hint {
        let Self { keys, other_keys, hint, priority, .. } = self;
        Binding { keys, other_keys, command: (), hint, priority }
    }
}
