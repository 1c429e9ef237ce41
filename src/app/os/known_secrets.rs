//! The secrets that the app has at hand: the parent's, its API token, and those in the environment.

use crate::Result;
use crate::credential::environment::{KEY_PAIRS, Process};
use crate::secret::Secret;
use crate::secret::shape::{self, HIDDEN};

pub(crate) const API_TOKEN: &str = "CLOUDFLARE_API_TOKEN";

/// Ours, and those from which Cloudflare's own tools take account-wide credentials.
pub(crate) const SECRET_VARIABLES: [&str; 6] =
    [KEY_PAIRS[0][1], KEY_PAIRS[1][1], API_TOKEN, "CF_API_TOKEN", "CLOUDFLARE_API_KEY", "CF_API_KEY"];

/// What no token, child, file or screen may get.
#[derive(Clone, Debug, Default)]
pub(crate) struct Secrets(Vec<Secret>);

impl Secrets {
    #[must_use]
    pub fn and<'a>(mut self, more: impl IntoIterator<Item = &'a Secret>) -> Self {
        for secret in more {
            if !self.0.contains(secret) {
                self.0.push(secret.clone());
            }
        }
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = &Secret> {
        self.0.iter()
    }

    pub fn are_in(&self, text: &str) -> bool {
        self.iter().any(|secret| secret.is_in(text))
    }

    /// For each byte of a word, whether it belongs to one of them. A telling piece counts, since the rest may be out of sight.
    pub fn places_in(&self, word: &str) -> Vec<bool> {
        const TELLING_LENGTH: usize = 12;

        let mut places = vec![false; word.len()];
        for (start, piece) in word.as_bytes().windows(TELLING_LENGTH).enumerate() {
            let mut own = self.iter().flat_map(|secret| secret.expose().as_bytes().windows(TELLING_LENGTH));
            if own.any(|own| own.eq_ignore_ascii_case(piece)) {
                places[start..start + TELLING_LENGTH].fill(true);
            }
        }

        // An API token is known only by its hash.
        if !places.contains(&true) && self.are_in(word) {
            places.fill(true);
        }
        places
    }

    pub fn refuse_in<'a>(&self, paths: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        self.iter().try_for_each(|secret| secret.refuse_in(paths.clone()))
    }

    /// The text with each word that holds one of them replaced by `[hidden]`.
    pub fn hide(&self, text: &str) -> String {
        let mut shown = shape::hide_words(text, |word| self.are_in(word));

        // One with a character that no word has is not found word by word.
        for secret in self.iter().filter(|secret| secret.is_in(secret.expose())) {
            shown = shown.replace(secret.expose(), HIDDEN);
        }
        shown
    }
}

/// The secrets in the process's environment, whether or not they are the parent in use.
pub(crate) fn in_environment() -> Secrets {
    let set: Vec<Secret> = SECRET_VARIABLES.into_iter().filter_map(Process::value).collect();
    Secrets::default().and(&set)
}
