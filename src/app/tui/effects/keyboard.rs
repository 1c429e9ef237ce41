//! Reads crossterm's events on a thread of its own, so that a slow frame cannot make typed keys look like a paste.

use crate::app::tui::key::Key;
use crate::app::tui::message::{Exit, Input, Message};
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use crossterm::event::{self, Event, MouseButton, MouseEventKind};
use ratatui::layout::Position;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A wait for input cannot be cut short, so each is brief.
const POLL_INTERVAL: Duration = Duration::from_millis(40);
/// A character waits this long for a follower before it counts as a key.
const KEY_WAIT: Duration = Duration::from_micros(150);
/// A paste may come in several reads, and ends after this much silence.
const PASTE_PAUSE: Duration = Duration::from_millis(25);

#[derive(Default)]
pub(super) struct Keyboard {
    is_lent: AtomicBool,
    reading: Mutex<()>,
}

impl Keyboard {
    pub fn start(sender: Sender<Message>) -> Arc<Self> {
        let keyboard = Arc::new(Self::default());
        let shared = Arc::clone(&keyboard);

        std::thread::spawn(move || {
            // A send fails only once the builder has ended.
            while let Ok(messages) = shared.read() {
                messages.into_iter().for_each(|message| drop(sender.send(message)));
            }
            let _ = sender.send(Message::Ended(Exit::HANG_UP));
        });
        keyboard
    }

    /// Leaves the keys to the shell, or to a command that may prompt.
    pub fn lend<T>(&self, borrower: impl FnOnce() -> T) -> T {
        self.is_lent.store(true, Ordering::SeqCst);
        let _not_reading = self.reading.lock();
        let outcome = borrower();
        self.is_lent.store(false, Ordering::SeqCst);
        outcome
    }

    /// The characters that are waiting together, and the event that ends them.
    fn read(&self) -> io::Result<Vec<Message>> {
        if self.is_lent.load(Ordering::SeqCst) {
            std::thread::sleep(POLL_INTERVAL);
            return Ok(Vec::new());
        }
        let _reading = self.reading.lock();
        let (mut text, mut after, mut wait) = (Secret::default(), Vec::new(), POLL_INTERVAL);

        // Asked twice, since a short wait can run out before crossterm has looked.
        while event::poll(wait)? || event::poll(KEY_WAIT)? {
            let event = event::read()?;
            match character_of(&event) {
                _ if event.is_key_release() => {}
                // One character past the limit is enough to have it refused.
                Some(_) if text.expose().len() > MAX_INPUT_BYTES => {}
                Some(character) => text.push(character),
                None => {
                    after = messages_of(event);
                    break;
                }
            }
            wait = if is_paste(text.expose()) { PASTE_PAUSE } else { KEY_WAIT };
        }
        Ok(inputs_of(text.expose()).into_iter().map(Message::Input).chain(after).collect())
    }
}

fn character_of(event: &Event) -> Option<char> {
    let event = event.as_key_press_event()?;
    match Key::of(event)? {
        Key::Char(character) => Some(character),
        Key::Enter if event.code.is_enter() => Some('\r'),
        Key::Enter => Some('\n'),
        Key::Tab => Some('\t'),
        _ => None,
    }
}

fn messages_of(event: Event) -> Vec<Message> {
    let input = match event {
        Event::Resize(..) => return vec![Message::Resized],
        Event::Paste(text) => Some(Input::Paste(text.into())),
        Event::Key(event) => match Key::of(event) {
            // Alt has a meaning only with these. Any other is Esc and a quick next key.
            Some(Key::Alt(next)) if !"bdf".contains(next) => {
                return [Key::Esc, Key::Char(next)].map(|key| Message::Input(Input::Key(key))).into();
            }
            key => key.map(Input::Key),
        },
        Event::Mouse(mouse) => {
            let position = Position::new(mouse.column, mouse.row);
            match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => Some(Input::Click(position)),
                MouseEventKind::ScrollUp => Some(Input::Wheel(position, Key::Up)),
                MouseEventKind::ScrollDown => Some(Input::Wheel(position, Key::Down)),
                _ => None,
            }
        }
        Event::FocusGained | Event::FocusLost => None,
    };
    input.map(Message::Input).into_iter().collect()
}

/// The guard for terminals that do not mark a paste. A held key that only moves may heap up too.
fn is_paste(text: &str) -> bool {
    text.chars().nth(1).is_some() && text != "\r\n" && text.contains(|c| !"hjkl".contains(c))
}

fn inputs_of(text: &str) -> Vec<Input> {
    if !is_paste(text) {
        let key_of = |character| match character {
            '\r' | '\n' => Key::Enter,
            '\t' => Key::Tab,
            _ => Key::Char(character),
        };
        return text.replace("\r\n", "\r").chars().map(key_of).map(Input::Key).collect();
    }

    let line = text.strip_suffix("\r\n").or_else(|| text.strip_suffix(['\r', '\n']));
    match line.filter(|line| !line.contains(['\r', '\n'])) {
        Some(line) => vec![Input::Burst(line.into()), Input::BurstEnd],
        None => vec![Input::Burst(text.into())],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

    #[test]
    fn two_characters_together_are_text() {
        assert_eq!(inputs_of("WW"), [Input::Burst("WW".into())]);
        assert_eq!(inputs_of("c\r"), [Input::Burst("c".into()), Input::BurstEnd]);
        assert_eq!(inputs_of("a/\rö/\r"), [Input::Burst("a/\rö/\r".into())]);
    }

    #[test]
    fn one_character_a_line_end_and_a_held_move_are_keys() {
        assert_eq!(inputs_of("ö"), [Input::Key(Key::Char('ö'))]);
        assert_eq!(inputs_of("\r\n"), [Input::Key(Key::Enter)]);
        assert_eq!(inputs_of("jjj"), vec![Input::Key(Key::Char('j')); 3]);
    }

    #[test]
    fn altgr_types_its_character() {
        let event = KeyEvent::new(KeyCode::Char('Ą'), KeyModifiers::CONTROL | KeyModifiers::ALT);
        assert_eq!(character_of(&Event::Key(event)), Some('Ą'));
    }
}
