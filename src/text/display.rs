//! Makes outside text fit for a terminal: no escape sequence, nothing unseen, no secret.

use crate::secret::shape;
use std::borrow::Cow;
use std::fmt::Write;

/// Each character, with whether a reader can see it.
pub(crate) fn visible_chars(text: &str) -> impl Iterator<Item = (char, bool)> {
    let mut previous = ' ';
    text.chars().map(move |c| {
        let visible = match c {
            ' '..='~' => true,
            // Joiners and selectors belong in emoji and some scripts, but do nothing after ASCII.
            '\u{200c}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0020}'..='\u{e01ef}' => {
                !previous.is_ascii()
            }
            '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{180e}' | '\u{3164}' => false,
            '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' => false,
            '\u{feff}' | '\u{ffa0}' | '\u{fff9}'..='\u{fffb}' | '\u{e0001}' => false,
            _ => !c.is_control() && !c.is_whitespace(),
        };
        if visible {
            previous = c;
        }
        (c, visible)
    })
}

pub(crate) fn has_invisible(text: &str) -> bool {
    visible_chars(text).any(|(_, visible)| !visible)
}

/// The text with control and invisible characters spelled out, as in `\u{1b}`.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !has_invisible(text) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for (c, visible) in visible_chars(text) {
        if visible {
            shown.push(c);
        } else {
            let _ = write!(shown, "{}", c.escape_default());
        }
    }
    Cow::Owned(shown)
}

/// For messages: [`printable`], with anything shaped like a secret hidden.
pub(crate) fn safe(text: &str) -> String {
    printable(&shape::hide(text)).into_owned()
}

/// A user's value inside a message, cut to a readable length.
pub(crate) fn quoted(text: &str) -> String {
    // Hide first: cutting could leave a piece of a secret too short to recognise.
    let text = shape::hide(text);
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(&text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_unseen_characters_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{202e}\u{9b}\n\u{a0}"), r"a\u{1b}[2J\u{202e}\u{9b}\n\u{a0}");
        assert_eq!(printable("a\u{200d}b"), r"a\u{200d}b");
    }

    #[test]
    fn emoji_and_accents_stay() {
        let text = "👩\u{200d}💻 ❤\u{fe0f} e\u{301} 写真";
        assert_eq!(printable(text), text);
    }

    #[test]
    fn secrets_are_hidden_and_identifiers_are_not() {
        let id = "ab".repeat(16);
        assert_eq!(safe(&format!("key={id}{id}, id={id}")), format!("key=[hidden], id={id}"));
        assert_eq!(safe("Made-up_0123456789abcdefghij-0123456789Z"), "[hidden]");
        assert!(!quoted(&format!("{} {id}{id}", "x ".repeat(30))).contains("abab"));
    }
}
