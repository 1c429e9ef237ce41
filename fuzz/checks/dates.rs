//! Any path: a date that is found in it starts with a digit, and stays inside its segment.

use crate::app::workflow::learn::dates;

pub fn check(text: &str) {
    let pieces = dates::find(text).unwrap_or_default();
    assert!(pieces.is_sorted_by(|one, next| one.end < next.start));

    for piece in pieces.into_iter().map(|piece| &text[piece]) {
        assert!(!piece.contains('/') && piece.starts_with(|c: char| c.is_ascii_digit()));
    }
}
