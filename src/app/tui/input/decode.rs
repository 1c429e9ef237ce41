//! Cuts the terminal's bytes into characters, sequences and pastes, wherever the reads happen to end.

use super::{Input, Piece, sequence};
use crate::app::tui::key::Key;
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use std::time::{Duration, Instant};

const ESC: u8 = 0x1b;
const CTRL_C: u8 = 0x03;
const PASTE_START: (&[u8], u8) = (b"200", b'~');
const PASTE_END: &[u8] = b"\x1b[201~";
/// Longer parameters belong to no key.
const MOST_PARAMETER_BYTES: usize = 32;

/// A letter that comes later than this after ESC was not pressed with Alt.
const ALT_WAIT: Duration = Duration::from_millis(5);
/// With no follower for this long, ESC is the Esc key.
const ESC_WAIT: Duration = Duration::from_millis(40);
/// For this long afterwards, what would continue a sequence is taken for its tail all the same.
const TAIL_WAIT: Duration = Duration::from_secs(2);
/// Ctrl-C gives up a paste that has been silent for this long.
const STALLED_PASTE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Decoder {
    state: State,
    /// The bytes so far of a character.
    partial: Vec<u8>,
    last_read: Option<Instant>,
}

#[derive(Default)]
enum State {
    #[default]
    PathReason,
    Escape,
    /// ESC has been given out as a key, but may have been the head of a sequence.
    AfterEscKey,
    Sequence {
        /// `[` or `O`.
        kind: u8,
        parameters: Vec<u8>,
        is_tail: bool,
    },
    /// The three bytes of a mouse report in the oldest form.
    OldMouse(Vec<u8>),
    /// The letter of a function key on the Linux console.
    ConsoleFunctionKey,
    /// A terminal's answer to some earlier program, which runs up to a control byte.
    Answer,
    Paste {
        text: Secret,
        /// How much of [`PASTE_END`] has come.
        ending: usize,
    },
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8], now: Instant, pieces: &mut Vec<Piece>) {
        let silence = self.last_read.replace(now).map_or(Duration::MAX, |last| now.duration_since(last));
        if silence > ALT_WAIT && bytes.first().is_some_and(u8::is_ascii_lowercase) {
            self.silence(pieces);
        }

        let gives_up = match self.state {
            State::AfterEscKey => silence > TAIL_WAIT,
            State::Paste { .. } => silence > STALLED_PASTE && bytes == [CTRL_C],
            _ => false,
        };
        if gives_up {
            self.state = State::PathReason;
        }

        for &byte in bytes {
            let state = std::mem::take(&mut self.state);
            self.state = self.step(state, byte, pieces);
        }
    }

    /// How long a silence must last before [`silence`](Self::silence) is due.
    pub fn timeout(&self) -> Option<Duration> {
        matches!(self.state, State::Escape).then_some(ESC_WAIT)
    }

    pub fn silence(&mut self, pieces: &mut Vec<Piece>) {
        if matches!(self.state, State::Escape) {
            pieces.push(key(Key::Esc));
            self.state = State::AfterEscKey;
        }
    }

    fn step(&mut self, state: State, byte: u8, pieces: &mut Vec<Piece>) -> State {
        match (state, byte) {
            (State::Paste { text, ending }, _) => self.in_paste(text, ending, byte, pieces),

            (State::Escape, b'[' | b'O') => {
                State::Sequence { kind: byte, parameters: Vec::new(), is_tail: false }
            }
            (State::AfterEscKey, b'[' | b'O') => {
                State::Sequence { kind: byte, parameters: Vec::new(), is_tail: true }
            }
            (State::Escape | State::AfterEscKey, b']') => State::Answer,
            (State::Escape, _) => self.after_escape(byte, pieces),

            // rxvt ends a shifted key with it. In a terminal's answers it follows several parameters.
            (State::Sequence { kind, parameters, is_tail }, b'$')
                if parameters.iter().all(u8::is_ascii_digit) =>
            {
                end_sequence(kind, &parameters, byte, is_tail, pieces)
            }
            (State::Sequence { kind, mut parameters, is_tail }, b' '..=b'?') => {
                parameters.extend((parameters.len() < MOST_PARAMETER_BYTES).then_some(byte));
                State::Sequence { kind, parameters, is_tail }
            }
            (State::Sequence { kind, parameters, is_tail }, b'@'..=b'~') => {
                end_sequence(kind, &parameters, byte, is_tail, pieces)
            }
            (State::OldMouse(report), b' '..) => in_old_mouse(report, byte, pieces),
            (State::ConsoleFunctionKey, b' '..) | (State::Answer, 0x07) => State::PathReason,
            (State::Answer, b' '..) => State::Answer,

            // A control byte also breaks a sequence off, so that Ctrl-C always gets through.
            _ => self.on_ground(byte, pieces),
        }
    }

    fn on_ground(&mut self, byte: u8, pieces: &mut Vec<Piece>) -> State {
        match self.character(byte) {
            Some('\x1b') => return State::Escape,
            Some(c) if !c.is_control() || matches!(c, '\r' | '\n' | '\t') => pieces.push(Piece::Text(c)),
            Some(_) => pieces.extend(sequence::control_key(byte).map(key)),
            None => {}
        }
        State::PathReason
    }

    fn after_escape(&mut self, byte: u8, pieces: &mut Vec<Piece>) -> State {
        match byte {
            // The end of an answer.
            b'\\' => {}
            0x08 | 0x7f => pieces.push(key(Key::Ctrl('w'))),
            // Alt has a meaning only with these. Any other key follows a quick Esc.
            b'b' | b'd' | b'f' => pieces.push(key(Key::Alt(byte.into()))),
            _ => {
                pieces.push(key(Key::Esc));
                return self.on_ground(byte, pieces);
            }
        }
        State::PathReason
    }

    fn in_paste(&mut self, mut text: Secret, ending: usize, byte: u8, pieces: &mut Vec<Piece>) -> State {
        if byte == PASTE_END[ending] {
            if ending + 1 < PASTE_END.len() {
                return State::Paste { text, ending: ending + 1 };
            }
            pieces.push(Piece::Other(Input::Paste(text)));
            return State::PathReason;
        }

        // One character past the limit is enough to have it refused.
        if text.expose().len() <= MAX_INPUT_BYTES {
            PASTE_END[..ending].iter().for_each(|&passed| text.push(passed.into()));
            self.character(byte).filter(|_| byte != ESC).into_iter().for_each(|c| text.push(c));
        }
        State::Paste { text, ending: usize::from(byte == ESC) }
    }

    /// `None` until a character is whole. What is not UTF-8 shows as U+FFFD, so that no path is silently shortened.
    fn character(&mut self, byte: u8) -> Option<char> {
        if self.partial.is_empty() && byte.is_ascii() {
            return Some(byte.into());
        }

        self.partial.push(byte);
        let whole = match str::from_utf8(&self.partial) {
            Ok(text) => text.chars().next(),
            Err(error) if error.error_len().is_none() => return None,
            Err(_) => Some(char::REPLACEMENT_CHARACTER),
        };
        self.partial.clear();
        whole
    }
}

fn key(key: Key) -> Piece {
    Piece::Other(Input::Key(key))
}

fn end_sequence(kind: u8, parameters: &[u8], last: u8, is_tail: bool, pieces: &mut Vec<Piece>) -> State {
    match (kind, (parameters, last)) {
        (b'[', PASTE_START) => return State::Paste { text: Secret::default(), ending: 0 },
        (b'[', (b"", b'M')) => return State::OldMouse(Vec::new()),
        (b'[', (b"", b'[')) => return State::ConsoleFunctionKey,
        // Its head has acted as Esc, so the key would land where it was not aimed.
        _ if is_tail => {}
        _ => pieces.extend(sequence::meaning(parameters, last).map(Piece::Other)),
    }
    State::PathReason
}

fn in_old_mouse(mut report: Vec<u8>, byte: u8, pieces: &mut Vec<Piece>) -> State {
    report.push(byte - b' ');
    let [button, column, row] = report[..] else { return State::OldMouse(report) };

    pieces.extend(sequence::mouse(button.into(), column.into(), row.into()).map(Piece::Other));
    State::PathReason
}
