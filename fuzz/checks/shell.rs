//! Any text as a word of a shell line: it is written with no control character, and is read back as one word.

use crate::app::formats::shell::{self, OpenLine};

pub fn check(text: &str) {
    let word = shell::word(text);
    assert!(!word.contains(char::is_control));
    assert_eq!(shell::split(&word).map(|words| words.len()), Some(1));

    let line = OpenLine::read(text);
    assert_eq!(line.ending_for_bash(&line.current).as_deref(), Some(""));
}
