//! Keeps the parent's secret off the screen, in one pass over each finished frame.

use crate::app::extend::secret::looks_secret;
use crate::app::os::known_secrets::Secrets;
use crate::secret::shape::{self, is_word_char};
use ratatui::buffer::Buffer;

pub(crate) const SECRET_REFUSED: &str = "That holds the parent's secret, so it was not taken.";
/// A shorter piece of a secret tells nothing. A fingerprint has this length.
const TELLING_LENGTH: usize = 12;

#[derive(Clone, Debug)]
pub(crate) enum Veil {
    /// The secret has not been fetched, so whatever could be it is hidden. The parent's IDs are known not to be.
    ByShape {
        ids: String,
    },
    ByValue(Secrets),
}

impl Veil {
    pub fn hides(&self, text: &str) -> bool {
        match self {
            Self::ByShape { .. } => looks_secret(text),
            Self::ByValue(secrets) => secrets.are_in(text),
        }
    }

    pub fn over(&self, text: &str) -> String {
        match self {
            Self::ByShape { .. } => shape::hide(text).into_owned(),
            Self::ByValue(secrets) => secrets.hide(text),
        }
    }

    /// Pieces count too, since a line may have been wrapped or cut in the middle of a secret.
    pub fn cover(&self, buffer: &mut Buffer) {
        let letter = |symbol: &str| symbol.chars().next().filter(|&c| is_word_char(c)).unwrap_or(' ');
        let letters: String = buffer.content.iter().map(|cell| letter(cell.symbol())).collect();

        let mut start = 0;
        for word in letters.split(' ') {
            if word.len() >= TELLING_LENGTH {
                let cells = buffer.content[start..].iter_mut().zip(self.places_in(word));
                cells.filter(|(_, is_hidden)| *is_hidden).for_each(|(cell, _)| _ = cell.set_char('•'));
            }
            start += word.len() + 1;
        }
    }

    fn places_in(&self, word: &str) -> Vec<bool> {
        match self {
            Self::ByValue(secrets) => secrets.places_in(word),
            Self::ByShape { ids } => {
                let could_be_a_piece = |hex: &str| hex.len() > TELLING_LENGTH && !ids.contains(hex);
                let has_piece = word.split(|c: char| !c.is_ascii_hexdigit()).any(could_be_a_piece);
                vec![has_piece || looks_secret(word); word.len()]
            }
        }
    }
}
