//! Finds the values with which paths with variables spell a text.

use crate::policy::path::Piece;
use crate::policy::{Grant, Policy, Vars, check_segment};

/// Variables that stand side by side can be split in very many ways.
const MOST_ATTEMPTS: usize = 20_000;

/// How the filled pieces are to stand to the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Equal,
    /// The text starts with the filled pieces, as a key starts with its prefix.
    StartsIt,
    /// The filled pieces start with the text, as a path starts with a listing's prefix.
    StartsWithIt,
}

#[derive(Debug)]
pub(crate) struct GaveUp;

pub(crate) type Values<'a> = Vec<(&'a str, &'a str)>;

struct Search<'a> {
    fit: Fit,
    values: Values<'a>,
    attempts_left: usize,
}

/// Each variable that the text decides, with its value. `None` if no values will do.
pub(crate) fn values_that_spell<'a>(
    pieces: &[Piece<&'a str>],
    text: &'a str,
    fit: Fit,
) -> Result<Option<Values<'a>>, GaveUp> {
    let mut search = Search { fit, values: Vec::new(), attempts_left: MOST_ATTEMPTS };

    match search.spells(pieces, text) {
        true => Ok(Some(search.values)),
        false if search.attempts_left == 0 => Err(GaveUp),
        false => Ok(None),
    }
}

/// The values with which the policy's paths are exactly those of the grant.
pub(crate) fn values_that_fill(policy: &Policy, grant: &Grant) -> Option<Vars> {
    // No value holds it.
    const BETWEEN_PATHS: &str = "\n";
    let pieces = policy.paths.iter().flat_map(|(_, path)| path.pieces().chain([Piece::Text(BETWEEN_PATHS)]));
    let paths: String =
        grant.prefixes().chain(grant.objects()).flat_map(|path| [path, BETWEEN_PATHS]).collect();
    Some(values_that_spell(&pieces.collect::<Vec<_>>(), &paths, Fit::Equal).ok()??.into_iter().collect())
}

impl<'a> Search<'a> {
    /// Whether the pieces give the text, with the values so far and any for the other variables.
    fn spells(&mut self, pieces: &[Piece<&'a str>], mut text: &'a str) -> bool {
        for (index, piece) in pieces.iter().enumerate() {
            let known = match *piece {
                Piece::Text(own) => own,
                Piece::Variable(name) => match self.values.iter().find(|(own, _)| *own == name) {
                    Some(&(_, value)) => value,
                    None if text.is_empty() => return self.fit == Fit::StartsWithIt,
                    None => return self.tries_values_for(name, &pieces[index + 1..], text),
                },
            };

            let Some(rest) = text.strip_prefix(known) else {
                return self.fit == Fit::StartsWithIt && known.starts_with(text);
            };
            text = rest;
        }
        text.is_empty() || self.fit == Fit::StartsIt
    }

    /// The longest first, since most variables fill their segment.
    fn tries_values_for(&mut self, name: &'a str, later: &[Piece<&'a str>], text: &'a str) -> bool {
        let segment = text.split(['/', '\n']).next().unwrap_or(text);

        for (start, last) in segment.char_indices().rev() {
            let Some(left) = self.attempts_left.checked_sub(1) else { return false };
            self.attempts_left = left;

            let (value, rest) = text.split_at(start + last.len_utf8());
            self.values.push((name, value));
            if check_segment(name, Some(value)).is_ok() && self.spells(later, rest) {
                return true;
            }
            self.values.pop();
        }
        false
    }
}
