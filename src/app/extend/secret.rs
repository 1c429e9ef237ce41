//! Secrets that are being typed or shown.

use crate::secret::Secret;
use crate::secret::shape::{JWT_START, SESSION_TOKEN_START, hide, is_hex, is_word_char};

impl Secret {
    pub fn pop(&mut self) {
        self.0.pop();
    }
}

pub(crate) fn looks_secret(text: &str) -> bool {
    hide(text) != text
}

/// Whether more characters could turn the end of the text into a secret, of which it would give much away.
pub(crate) fn may_end_in_part_of_secret(text: &str) -> bool {
    const HARMLESS_LENGTH: usize = 8;

    if text.contains(SESSION_TOKEN_START) || text.contains(JWT_START) {
        return true;
    }

    let word = &text[text.trim_end_matches(is_word_char).len()..];
    let has_inner_capital = word.chars().skip(1).any(|c| c.is_ascii_uppercase());
    let looks_random = has_inner_capital && word.contains(|c: char| c.is_ascii_lowercase());
    let has_many_digits = word.bytes().filter(u8::is_ascii_digit).count() > HARMLESS_LENGTH;
    word.len() > HARMLESS_LENGTH
        && (is_hex(word, word.len()) || looks_random || has_many_digits || word.starts_with("cf"))
}
