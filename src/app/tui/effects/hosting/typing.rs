//! Keys and pastes as the bytes that a terminal would send.

use crate::app::tui::key::Key;
use crate::app::tui::message::Input;

/// What the command has asked its terminal for.
#[derive(Clone, Copy)]
pub(super) struct Modes {
    pub application_cursor: bool,
    pub bracketed_paste: bool,
}

pub(super) fn encode(input: &Input, modes: Modes) -> String {
    match input {
        Input::Key(key) => encode_key(*key, modes),
        Input::BurstEnd => "\r".into(),
        Input::Burst(text) => with_returns(text.expose()),
        // An escape inside could end the brackets early, and have the rest run as keys.
        Input::Paste(text) if modes.bracketed_paste => {
            format!("\x1b[200~{}\x1b[201~", with_returns(text.expose()).replace('\x1b', ""))
        }
        Input::Paste(text) => with_returns(text.expose()),
        Input::Click(_) | Input::Wheel(..) => String::new(),
    }
}

fn with_returns(text: &str) -> String {
    text.replace("\r\n", "\r").replace('\n', "\r")
}

fn encode_key(key: Key, modes: Modes) -> String {
    let cursor = |letter: char| format!("\x1b{}{letter}", if modes.application_cursor { 'O' } else { '[' });

    match key {
        Key::Char(c) => c.into(),
        Key::Ctrl(c) if c.is_ascii() => char::from(c as u8 & 0x1f).into(),
        Key::Ctrl(_) => String::new(),
        Key::Alt(c) => format!("\x1b{c}"),
        Key::Enter => "\r".into(),
        Key::Esc => "\x1b".into(),
        Key::Tab => "\t".into(),
        Key::BackTab => "\x1b[Z".into(),
        Key::Backspace => "\x7f".into(),
        Key::Delete => "\x1b[3~".into(),
        Key::Up => cursor('A'),
        Key::Down => cursor('B'),
        Key::Right => cursor('C'),
        Key::Left => cursor('D'),
        Key::Home => cursor('H'),
        Key::End => cursor('F'),
        Key::PageUp => "\x1b[5~".into(),
        Key::PageDown => "\x1b[6~".into(),
        Key::WordRight => "\x1b[1;5C".into(),
        Key::WordLeft => "\x1b[1;5D".into(),
    }
}
