//! Finds the keys that nobody could mint again. Not even the trash is a place for those.

use crate::app::formats::policy_file::PolicyFile;
use crate::app::os::known_secrets::{SECRET_VARIABLES, Secrets};
use crate::app::store::Store;
use crate::credential::{Token, fingerprint};
use crate::secret::Secret;
use crate::secret::shape::{self, SESSION_TOKEN_START, is_hex, is_word_char};

/// A shorter value is a placeholder. Amazon's secrets have 40 characters, and R2's 64.
const SHORTEST_KEY: usize = 20;
/// Real session tokens have hundreds of characters.
const SHORTEST_TOKEN: usize = 100;
/// The limit for one file, so that checking it stays quick.
const MOST_KEYS_CHECKED: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LongLived {
    Parents,
    Amazons,
    Other,
    /// Any of them might be one.
    TooMany,
}

impl LongLived {
    pub fn words(self) -> &'static str {
        match self {
            Self::Parents => "the parent's secret",
            Self::Amazons => "a long-lived key of Amazon's",
            Self::TooMany => "more keys than can be checked",
            Self::Other => "a long-lived key",
        }
    }
}

/// The session tokens that stand beside a secret.
pub(super) struct Tokens<'a> {
    store: &'a Store,
    /// Those that are R2's.
    decoded: Vec<Token>,
    /// Whether there is one of another kind, which cannot be checked against a secret.
    has_opaque: bool,
}

impl<'a> Tokens<'a> {
    pub fn of<'t>(values: impl Iterator<Item = &'t str>, store: &'a Store) -> Self {
        let mut tokens = Self { store, decoded: Vec::new(), has_opaque: false };
        for value in values.filter(|value| !value.is_empty()).take(MOST_KEYS_CHECKED) {
            match Token::decode(value) {
                Ok(token) => tokens.decoded.push(token),
                Err(_) => tokens.has_opaque |= value.len() >= SHORTEST_TOKEN,
            }
        }
        tokens
    }

    /// Whether the secret is provably a temporary one of R2's.
    pub fn vouch_for(&self, secret: &str) -> bool {
        self.decoded.iter().any(|token| token.temporary_secret() == Secret::from(secret))
            || self.store.has_minted(&fingerprint(secret))
    }

    pub fn are_for_host_in(&self, url: &str) -> bool {
        self.decoded.iter().filter_map(|token| token.text("aud")).any(|host| url.ends_with(host))
    }

    /// A token that was left beside a key does not make the key a temporary one.
    pub fn is_long_lived(&self, secret: &str) -> bool {
        let is_key = secret.len() >= SHORTEST_KEY && !secret.starts_with(['$', '<']);
        is_key && !self.has_opaque && !self.vouch_for(secret)
    }
}

/// Its temporary IDs start with ASIA.
pub(super) fn is_amazons_id(word: &str) -> bool {
    word.starts_with("AKIA")
        && word.len() >= 16
        && word.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

/// For a file that would be replaced whole. In r2mint's earlier output, any token from the API counts.
pub(super) fn long_lived_in_text(
    text: &str,
    secrets: &Secrets,
    store: &Store,
    is_earlier: bool,
) -> Option<LongLived> {
    if secrets.are_in(text) {
        return Some(LongLived::Parents);
    }
    if words(text).any(is_amazons_id) {
        return Some(LongLived::Amazons);
    }

    // A policy's paths may well be hashes.
    if PolicyFile::read(text).is_ok() {
        return None;
    }

    let tokens = Tokens::of(session_tokens(text), store);
    if is_earlier && tokens.decoded.is_empty() {
        return None;
    }

    let mut keys = secret_access_keys(text);
    let has_key = keys.by_ref().take(MOST_KEYS_CHECKED).any(|secret| tokens.is_long_lived(secret));
    if has_key || has_other_key(text) {
        return Some(LongLived::Other);
    }
    keys.next().map(|_| LongLived::TooMany)
}

fn session_tokens(text: &str) -> impl Iterator<Item = &str> {
    let of_r2 =
        text.match_indices(SESSION_TOKEN_START).filter_map(|(start, _)| values(&text[start..]).next());
    of_r2.chain(labelled(text, "sessiontoken").filter(|value| !value.starts_with(SESSION_TOKEN_START)))
}

/// A checksum has the shape of R2's secrets, so that shape counts only beside a key ID or a telling word, or alone.
fn secret_access_keys(text: &str) -> impl Iterator<Item = &str> {
    let has_key_id = words(text).any(|word| is_hex(word, 32));
    let is_alone = is_hex(text.trim(), 64);

    let telling = text
        .lines()
        .filter(move |line| has_key_id || is_alone || line.to_ascii_lowercase().contains("secret"));
    telling.flat_map(words).filter(|word| is_hex(word, 64)).chain(labelled(text, "secretaccesskey"))
}

/// Cloudflare's API tokens and keys, and private keys.
fn has_other_key(text: &str) -> bool {
    let sets_variable = |name: &&str| {
        labelled(text, &plain(name)).any(|value| value.len() >= SHORTEST_KEY && !value.starts_with('$'))
    };
    shape::holds_marked_key(text)
        || text.contains("PRIVATE KEY-----")
        || SECRET_VARIABLES.iter().any(sets_variable)
}

/// The value after each name that ends in `label`, whatever its case and its separators.
fn labelled<'a>(text: &'a str, label: &str) -> impl Iterator<Item = &'a str> {
    let settings =
        text.lines().filter(|line| line.contains(['=', ':']) || line.trim_start().starts_with("set "));
    settings.filter_map(move |line| {
        let mut rest = values(line).skip_while(|name| !plain(name).ends_with(label));
        rest.nth(1)
    })
}

fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_char(c))
}

/// Unlike a word, a value may hold base64's signs, or be a reference.
fn values(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_char(c) && !"+/$<{}".contains(c)).filter(|value| !value.is_empty())
}
