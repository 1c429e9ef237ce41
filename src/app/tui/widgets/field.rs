//! One line of typed text: plain with full line editing, or masked.

use super::theme::PLACEHOLDER;
use crate::app::tui::prelude::*;
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::text::printable;
use tui_input::{Input, InputRequest};

/// Well over any valid value, so that one too long is refused by name and never silently cut.
const MAX_PLAIN_BYTES: usize = 8 * 1024;
const MOST_DOTS: usize = 32;

#[derive(Clone, Debug)]
pub(crate) enum Field {
    Plain(Input),
    /// Plain, for a name: no key or hash belongs in it, so what looks like a secret is refused.
    Name(Input),
    /// It can only grow and shrink at its end, which keeps it in one buffer that is wiped.
    Masked(Secret),
}

impl Field {
    pub fn plain(text: &str) -> Self {
        Self::Plain(Input::new(text.to_owned()))
    }

    pub fn name(text: &str) -> Self {
        Self::Name(Input::new(text.to_owned()))
    }

    pub fn masked() -> Self {
        Self::Masked(Secret::default())
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Plain(input) | Self::Name(input) => input.value(),
            Self::Masked(secret) => secret.expose(),
        }
    }

    /// The text before and after the cursor.
    pub fn halves(&self) -> (&str, &str) {
        let (Self::Plain(input) | Self::Name(input)) = self else { return (self.text(), "") };

        let text = input.value();
        let cursor = text.char_indices().nth(input.cursor()).map_or(text.len(), |(at, _)| at);
        text.split_at(cursor)
    }

    pub fn clear(&mut self) {
        match self {
            Self::Plain(input) | Self::Name(input) => *input = Input::default(),
            Self::Masked(secret) => *secret = Secret::default(),
        }
    }

    /// `false` if the text does not fit.
    pub fn insert(&mut self, text: &str) -> bool {
        if !self.has_room_for(text.len()) {
            return false;
        }

        match self {
            Self::Masked(secret) => secret.push_str(text),
            Self::Plain(input) | Self::Name(input) => {
                for c in text.chars() {
                    input.handle(InputRequest::InsertChar(c));
                }
            }
        }
        true
    }

    fn has_room_for(&self, bytes: usize) -> bool {
        let limit = if matches!(self, Self::Masked(_)) { MAX_INPUT_BYTES } else { MAX_PLAIN_BYTES };
        self.text().len() + bytes <= limit
    }

    /// `false` if the key is not one for editing.
    pub fn press(&mut self, key: Key) -> bool {
        if let Key::Char(c) = key {
            self.insert(c.encode_utf8(&mut [0; 4]));
            return true;
        }

        let Some(request) = editing_request(key) else { return false };
        match (&mut *self, request) {
            (Self::Plain(input) | Self::Name(input), _) => drop(input.handle(request)),
            (Self::Masked(secret), InputRequest::DeletePrevChar) => secret.pop(),
            (Self::Masked(_), InputRequest::DeleteLine | InputRequest::DeletePrevWord) => self.clear(),
            (Self::Masked(_), _) => {}
        }
        true
    }

    /// Scrolled to keep its cursor in sight. Returns what lies after the cursor.
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, placeholder: &str, has_focus: bool) -> Rect {
        let width = usize::from(area.width);
        let (before, after) = match self {
            _ if self.text().is_empty() => (Span::default(), span(PLACEHOLDER, placeholder)),
            Self::Masked(secret) => masked(secret.expose(), width),
            _ => {
                let (before, after) = self.halves();
                let kept_for_rest = if after.is_empty() { 1 } else { 4 };
                let before = fit::tail(&printable(before), width.saturating_sub(kept_for_rest));
                (span(STRONG, before), span(STRONG, after))
            }
        };

        let [_, rest] = Layout::horizontal([Length(before.width() as u16), Fill(1)]).areas(area);
        frame.render_widget(Line::from(vec![before, after]), area);
        if has_focus && !rest.is_empty() {
            frame.set_cursor_position(rest.as_position());
        }
        rest
    }
}

/// Dots and a count. Only a URL, which no secret looks like, is shown.
fn masked(text: &str, width: usize) -> (Span<'static>, Span<'static>) {
    if text.starts_with("http") && text.contains("://") && !text.contains(['?', '@']) {
        return (span(PLAIN, fit::tail(&safe(text), width.saturating_sub(1))), Span::default());
    }
    let length = text.chars().count();
    (span(PLAIN, "•".repeat(length.min(MOST_DOTS))), span(PLACEHOLDER, format!("  {length}")))
}

fn editing_request(key: Key) -> Option<InputRequest> {
    Some(match key {
        Key::Backspace => InputRequest::DeletePrevChar,
        Key::Delete => InputRequest::DeleteNextChar,
        Key::Left => InputRequest::GoToPrevChar,
        Key::Right => InputRequest::GoToNextChar,
        Key::WordLeft | Key::Alt('b') => InputRequest::GoToPrevWord,
        Key::WordRight | Key::Alt('f') => InputRequest::GoToNextWord,
        Key::Home | Key::Ctrl('a') => InputRequest::GoToStart,
        Key::End | Key::Ctrl('e') => InputRequest::GoToEnd,
        Key::Ctrl('w') => InputRequest::DeletePrevWord,
        Key::Alt('d') => InputRequest::DeleteNextWord,
        Key::Ctrl('u') => InputRequest::DeleteLine,
        Key::Ctrl('k') => InputRequest::DeleteTillEnd,
        _ => return None,
    })
}
