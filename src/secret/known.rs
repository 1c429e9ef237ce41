//! Recognises the secrets that are at hand, in whatever form would give them away.

use super::shape::{self, TOKEN_LENGTH, TOKEN_PREFIXES};
use super::{Secret, sha256_hex};
use crate::{Error, Result};

/// A shorter value is a placeholder, and would match harmless text.
const SHORTEST_SECRET: usize = 12;
const LONGEST_MARKED_TOKEN: usize = 128;

impl Secret {
    /// Whether the text holds this secret, most of it, or the token value that it is the hash of.
    pub fn is_in(&self, text: &str) -> bool {
        self.is_spelt_in(text) || self.is_hash_of_a_token_in(text)
    }

    /// Whoever holds a token can read its paths.
    pub fn refuse_in<'a>(&self, mut paths: impl Iterator<Item = &'a str>) -> Result<()> {
        if paths.any(|path| self.is_in(path)) {
            let message = "a path holds the parent's secret or API token, which the holder could read";
            return Err(Error::new(message, "remove it"));
        }
        Ok(())
    }

    fn is_spelt_in(&self, text: &str) -> bool {
        let secret = self.expose().as_bytes();
        if secret.len() < SHORTEST_SECRET {
            return false;
        }

        // A copy that missed a few characters at one end is nearly as good as the whole.
        let telling = if secret.len() < TOKEN_LENGTH { secret.len() } else { secret.len() * 3 / 4 };
        let (head, tail) = (&secret[..telling], &secret[secret.len() - telling..]);
        // The first byte rules most places out.
        let spells = |window: &[u8], part: &[u8]| {
            window[0].eq_ignore_ascii_case(&part[0]) && window.eq_ignore_ascii_case(part)
        };
        text.as_bytes().windows(telling).any(|window| spells(window, head) || spells(window, tail))
    }

    fn is_hash_of_a_token_in(&self, text: &str) -> bool {
        if text.len() < TOKEN_LENGTH || !shape::is_hex(self.expose(), 64) {
            return false;
        }

        shape::long_words(text)
            .filter(|word| shape::may_hold_api_token(word))
            .flat_map(possible_tokens)
            .any(|token| Secret::from(sha256_hex(token)) == *self)
    }
}

/// Each stretch of a word that could be a token's value.
fn possible_tokens(word: &str) -> impl Iterator<Item = &[u8]> {
    let starts = TOKEN_PREFIXES.into_iter().filter_map(|prefix| word.find(prefix));
    let marked = starts.flat_map(|start| {
        let rest = &word.as_bytes()[start..];
        (TOKEN_LENGTH..=rest.len().min(LONGEST_MARKED_TOKEN)).map(move |length| &rest[..length])
    });
    word.as_bytes().windows(TOKEN_LENGTH).chain(marked)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_found_in_capitals_cut_short_and_as_its_token() {
        for token in
            ["Made-up_api_token_0123456789abcdefghijKL".to_owned(), format!("cfat_{}", "Ab3".repeat(16))]
        {
            let secret = Secret::from(sha256_hex(token.as_bytes()));
            let spelt = secret.expose();
            for form in [spelt, &spelt.to_uppercase(), &spelt[1..], &spelt[..60], &token] {
                assert!(secret.is_in(&format!("users/a-{form}-b/")), "{form}");
            }
            assert!(!secret.is_in(&spelt[..32]) && !secret.is_in(&token.replace('3', "4")));
        }
    }
}
