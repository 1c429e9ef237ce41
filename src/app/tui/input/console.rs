//! The events of the Windows console, which crossterm has decoded.

use super::{Input, Piece};
use crate::app::tui::key::Key;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

pub(crate) fn piece_of(event: Event) -> Option<Piece> {
    let input = match event {
        Event::Key(key) if !key.is_release() => Input::Key(key_of(key)?),
        Event::Paste(text) => Input::Paste(text.into()),
        Event::Mouse(mouse) => mouse_input(mouse)?,
        _ => return None,
    };

    Some(match input {
        Input::Key(Key::Char(c)) => Piece::Text(c),
        Input::Key(Key::Enter) => Piece::Text('\r'),
        Input::Key(Key::Tab) => Piece::Text('\t'),
        other => Piece::Other(other),
    })
}

fn key_of(event: KeyEvent) -> Option<Key> {
    let (has_ctrl, has_alt) =
        (event.modifiers.contains(KeyModifiers::CONTROL), event.modifiers.contains(KeyModifiers::ALT));

    Some(match event.code {
        // Windows reports AltGr as both.
        KeyCode::Char(c) if has_ctrl == has_alt => Key::Char(c),
        KeyCode::Char('j') if has_ctrl => Key::Enter,
        KeyCode::Char('h') if has_ctrl => Key::Backspace,
        KeyCode::Char(c) if has_ctrl => Key::Ctrl(c.to_ascii_lowercase()),
        KeyCode::Char(c) => Key::Alt(c),
        KeyCode::Backspace if has_ctrl || has_alt => Key::Ctrl('w'),
        KeyCode::Left if has_ctrl || has_alt => Key::WordLeft,
        KeyCode::Right if has_ctrl || has_alt => Key::WordRight,
        KeyCode::Enter => Key::Enter,
        KeyCode::Esc => Key::Esc,
        KeyCode::Tab => Key::Tab,
        KeyCode::BackTab => Key::BackTab,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        _ => return None,
    })
}

fn mouse_input(event: MouseEvent) -> Option<Input> {
    let position = Position::new(event.column, event.row);
    match event.kind {
        MouseEventKind::Down(MouseButton::Left) => Some(Input::Click(position)),
        MouseEventKind::ScrollUp => Some(Input::Wheel(position, Key::Up)),
        MouseEventKind::ScrollDown => Some(Input::Wheel(position, Key::Down)),
        _ => None,
    }
}
