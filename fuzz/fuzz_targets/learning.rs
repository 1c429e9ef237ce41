//! Any path and any log: no panic, a date is digits inside its path, and no line is lost or overlong.
#![no_main]

// Learning is no part of the library, so its files are built in here.
#[path = "../../src/app/workflow/learn/dates.rs"]
mod dates;
#[path = "../../src/app/workflow/request_log/lines.rs"]
mod lines;

use lines::{Line, Lines};

const LIMIT: usize = 16;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let pieces = dates::find(text).unwrap_or_default();
    assert!(pieces.is_sorted_by(|one, next| one.end < next.start));

    for piece in pieces.into_iter().map(|piece| &text[piece]) {
        assert!(!piece.contains('/') && piece.starts_with(|c: char| c.is_ascii_digit()));
    }

    let mut read = Lines::of(text.as_bytes(), LIMIT);
    for line in text.split_inclusive('\n') {
        match read.next().unwrap().unwrap() {
            Line::Whole(whole) => {
                assert_eq!(whole, line.strip_prefix('\u{feff}').unwrap_or(line).as_bytes().trim_ascii())
            }
            Line::TooLong => return assert!(line.len() > LIMIT),
        }
    }
    assert!(read.next().unwrap().is_none());
});
