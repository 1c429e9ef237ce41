//! Any paths and any token: no panic, no endless search, and values that are found spell the text.

use crate::app::explain::matching::{self, Fit};
use crate::policy::path::Piece;

pub fn check(input: &str) {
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
}
