//! Any paths and any token: no panic, no endless search, and values that are found spell the text.
#![no_main]

// The search is no part of the library, so it is built in here, beside what it needs of a policy.
#[path = "../../src/app/explain/matching.rs"]
mod matching;

mod policy {
    #[derive(Clone, Copy)]
    pub enum Piece<S> {
        Text(S),
        Variable(S),
    }

    pub fn check_segment(_: &str, value: Option<&str>) -> Result<(), ()> {
        value.filter(|value| !value.trim().is_empty()).map(drop).ok_or(())
    }
}

use matching::Fit;
use policy::Piece;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (template, text) = input.split_once('=').unwrap_or((input, ""));
    let piece = |(index, part)| if index % 2 == 0 { Piece::Text(part) } else { Piece::Variable(part) };
    let pieces: Vec<Piece<&str>> = template.split('$').enumerate().map(piece).collect();

    for fit in [Fit::Equal, Fit::StartsIt, Fit::StartsWithIt] {
        let Ok(Some(values)) = matching::values_that_spell(&pieces, text, fit) else { continue };
        let filled = pieces.iter().map(|piece| match *piece {
            Piece::Text(own) => own,
            Piece::Variable(name) => values.iter().find(|(own, _)| *own == name).map_or("x", |found| found.1),
        });

        let filled: String = filled.collect();
        assert!(match fit {
            Fit::Equal => filled == text,
            Fit::StartsIt => text.starts_with(&filled),
            Fit::StartsWithIt => filled.starts_with(text),
        });
        assert!(values.iter().all(|(_, value)| !value.contains('/')));
    }
});
