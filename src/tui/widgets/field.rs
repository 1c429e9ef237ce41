//! One line of typed text: plain with full line editing, or masked.

use crate::secret::Secret;
use crate::text::MAX_INPUT_BYTES;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

/// Well over any valid value, so that one too long is refused by name and never silently cut.
const MAX_PLAIN_BYTES: usize = 8 * 1024;

#[derive(Clone, Debug)]
pub(in crate::tui) enum Field {
    Plain(Input),
    /// It can only grow and shrink at its end, which keeps it in one buffer that is wiped.
    Masked(Secret),
}

impl Default for Field {
    fn default() -> Self {
        Self::plain("")
    }
}

impl Field {
    pub fn plain(text: &str) -> Self {
        Self::Plain(Input::new(text.to_owned()))
    }

    pub fn masked() -> Self {
        Self::Masked(Secret::default())
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Plain(input) => input.value(),
            Self::Masked(secret) => secret.expose(),
        }
    }

    /// The text before and after the cursor.
    pub fn halves(&self) -> (&str, &str) {
        let Self::Plain(input) = self else { return (self.text(), "") };
        input.value().split_at(
            input.value().char_indices().nth(input.cursor()).map_or(input.value().len(), |(at, _)| at),
        )
    }

    pub fn clear(&mut self) {
        *self = if matches!(self, Self::Plain(_)) { Self::default() } else { Self::masked() };
    }

    /// `false` if the text does not fit.
    pub fn insert(&mut self, text: &str) -> bool {
        let limit = if matches!(self, Self::Plain(_)) { MAX_PLAIN_BYTES } else { MAX_INPUT_BYTES };
        if self.text().len() + text.len() > limit {
            return false;
        }
        if let Self::Masked(secret) = self {
            secret.push_str(text);
            return true;
        }
        let (before, after) = self.halves();
        let cursor = before.chars().count() + text.chars().count();
        *self = Self::Plain(Input::new([before, text, after].concat()).with_cursor(cursor));
        true
    }

    /// `false` if the key is not one for editing.
    pub fn press(&mut self, key: KeyEvent) -> bool {
        let request = match (key.code, key.modifiers) {
            (KeyCode::Char('b') | KeyCode::Left, KeyModifiers::ALT) => Some(InputRequest::GoToPrevWord),
            (KeyCode::Char('f') | KeyCode::Right, KeyModifiers::ALT) => Some(InputRequest::GoToNextWord),
            (KeyCode::Char('d'), KeyModifiers::ALT) => Some(InputRequest::DeleteNextWord),
            (KeyCode::Char('d'), KeyModifiers::CONTROL) => Some(InputRequest::DeleteNextChar),
            _ => to_input_request(&Event::Key(key)),
        };
        match (&mut *self, request) {
            (_, None) => return false,
            // Not through `insert`, whose new input would forget the text that Ctrl-Y brings back.
            (Self::Plain(input), Some(typed @ InputRequest::InsertChar(c))) => {
                if input.value().len() + c.len_utf8() <= MAX_PLAIN_BYTES {
                    input.handle(typed);
                }
            }
            (_, Some(InputRequest::InsertChar(c))) => drop(self.insert(c.encode_utf8(&mut [0; 4]))),
            (Self::Plain(input), Some(request)) => drop(input.handle(request)),
            (Self::Masked(secret), Some(InputRequest::DeletePrevChar)) => secret.pop(),
            (Self::Masked(_), Some(InputRequest::DeleteLine | InputRequest::DeletePrevWord)) => self.clear(),
            (Self::Masked(_), Some(_)) => {}
        }
        true
    }
}
