//! One line of typed text: plain with full line editing, or masked.

use super::canvas::{Canvas, indented};
use super::fit;
use super::theme::{PLACEHOLDER, PLAIN, STRONG, span};
use crate::app::tui::key::Key;
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::text::{printable, safe};
use ratatui::layout::Rect;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthStr;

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

    /// Scrolled to keep its cursor in sight.
    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, placeholder: &str, has_focus: bool) {
        let cursor = match self {
            _ if self.text().is_empty() => {
                canvas.line(area, span(PLACEHOLDER, placeholder));
                0
            }
            Self::Masked(secret) => draw_masked(canvas, area, secret.expose()),
            _ => self.draw_plain(canvas, area),
        };

        if has_focus && !area.is_empty() {
            canvas.cursor = Some(indented(area, cursor).as_position());
        }
    }

    /// Returns the cursor's column.
    fn draw_plain(&self, canvas: &mut Canvas<'_>, area: Rect) -> usize {
        // Hidden whole, since the cursor or the edge could cut it into parts that pass.
        let veiled = canvas.veil.over(self.text());
        let (before, after) = if veiled == self.text() { self.halves() } else { (&*veiled, "") };

        let kept_for_rest = if after.is_empty() { 1 } else { 4 };
        let before = fit::tail(&printable(before), usize::from(area.width).saturating_sub(kept_for_rest));

        canvas.line(area, span(STRONG, format!("{before}{}", printable(after))));
        before.width()
    }
}

/// Dots and a count. Only a URL, which no secret looks like, is shown. Returns the cursor's column.
fn draw_masked(canvas: &mut Canvas<'_>, area: Rect, text: &str) -> usize {
    if text.starts_with("http") && text.contains("://") && !text.contains(['?', '@']) {
        let url = fit::tail(&safe(text), usize::from(area.width).saturating_sub(1));
        return canvas.line(area, span(PLAIN, url)).width.into();
    }

    let length = text.chars().count();
    let dots = length.min(MOST_DOTS);
    canvas.line(area, vec![span(PLAIN, "•".repeat(dots)), span(PLACEHOLDER, format!("  {length}"))]);
    dots
}

fn editing_request(key: Key) -> Option<InputRequest> {
    Some(match key {
        Key::Backspace => InputRequest::DeletePrevChar,
        Key::Delete | Key::Ctrl('d') => InputRequest::DeleteNextChar,
        Key::Left | Key::Ctrl('b') => InputRequest::GoToPrevChar,
        Key::Right | Key::Ctrl('f') => InputRequest::GoToNextChar,
        Key::WordLeft | Key::Alt('b') => InputRequest::GoToPrevWord,
        Key::WordRight | Key::Alt('f') => InputRequest::GoToNextWord,
        Key::Home | Key::Ctrl('a') => InputRequest::GoToStart,
        Key::End | Key::Ctrl('e') => InputRequest::GoToEnd,
        Key::Ctrl('w') => InputRequest::DeletePrevWord,
        Key::Alt('d') => InputRequest::DeleteNextWord,
        Key::Ctrl('u') => InputRequest::DeleteLine,
        Key::Ctrl('k') => InputRequest::DeleteTillEnd,
        Key::Ctrl('y') => InputRequest::Yank,
        _ => return None,
    })
}
