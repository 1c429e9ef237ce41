//! Tells typing from a paste that has no brackets, by how close together the characters come.

use super::{Input, Piece};
use crate::app::tui::key::Key;
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use std::time::{Duration, Instant};

/// A fast typist's keys can share a packet. Three at once are text.
const MOST_KEYS_AT_ONCE: usize = 2;
/// A character waits this long for a follower before it counts as a key.
const KEY_WAIT: Duration = Duration::from_micros(250);
/// Characters that trickle in closer than this still belong together.
const TRICKLE: Duration = Duration::from_millis(2);
/// A paste may come in several reads, and ends after this much silence.
const PASTE_PAUSE: Duration = Duration::from_millis(25);

#[derive(Default)]
pub(crate) struct Bursts {
    held: Secret,
    /// The characters that came together, counting those already given out.
    length: usize,
    /// Whether any of them is not a key that is held down to move.
    has_text: bool,
    last: Option<Instant>,
}

impl Bursts {
    pub fn push(&mut self, piece: Piece, now: Instant, inputs: &mut Vec<Input>) {
        match piece {
            Piece::Text(c) => self.hold(c, now),
            // The count stays, so that a control character in a paste does not turn the rest into keys.
            Piece::Other(input) => {
                self.release(inputs);
                inputs.push(input);
            }
        }
    }

    fn hold(&mut self, c: char, now: Instant) {
        let is_apart = self.last.is_none_or(|last| now.duration_since(last) > TRICKLE);
        if self.held.is_empty() && is_apart {
            (self.length, self.has_text) = (0, false);
        }

        self.length += 1;
        self.has_text |= !matches!(c, 'h' | 'j' | 'k' | 'l');
        self.last = Some(now);

        // One character past the limit is enough to have it refused.
        if self.held.expose().len() <= MAX_INPUT_BYTES {
            self.held.push(c);
        }
    }

    fn is_paste(&self) -> bool {
        self.length > MOST_KEYS_AT_ONCE && self.has_text
    }

    /// How long a silence must last before [`release`](Self::release) is due.
    pub fn timeout(&self) -> Option<Duration> {
        let wait = if self.is_paste() { PASTE_PAUSE } else { KEY_WAIT };
        (!self.held.is_empty()).then_some(wait)
    }

    pub fn release(&mut self, inputs: &mut Vec<Input>) {
        let held = std::mem::take(&mut self.held);
        let text = held.expose();
        if text.is_empty() {
            return;
        }
        if !self.is_paste() {
            let keys = if text == "\r\n" { "\r" } else { text };
            return inputs.extend(keys.chars().map(key_of).map(Input::Key));
        }

        let line = text.strip_suffix("\r\n").or_else(|| text.strip_suffix(['\r', '\n']));
        match line.filter(|line| !line.contains(['\r', '\n'])) {
            Some(line) => inputs.extend([Input::Burst(line.into()), Input::BurstEnd]),
            None => inputs.push(Input::Burst(held)),
        }
    }
}

fn key_of(c: char) -> Key {
    match c {
        '\r' | '\n' => Key::Enter,
        '\t' => Key::Tab,
        _ => Key::Char(c),
    }
}
