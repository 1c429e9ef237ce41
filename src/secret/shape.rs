//! Recognises a secret by its looks alone, for text that is shown before any parent is known.

use std::borrow::Cow;

pub(crate) const HIDDEN: &str = "[hidden]";
/// `jwt` in base64, followed by the start of `/`.
pub(crate) const SESSION_TOKEN_START: &str = "and0L";
/// `{"` in base64.
pub(crate) const JWT_START: &str = "eyJ";

pub(super) const TOKEN_LENGTH: usize = 40;
pub(super) const TOKEN_PREFIXES: [&str; 2] = ["cfat_", "cfut_"];
const GLOBAL_KEY_PREFIX: &str = "cfk_";
/// Those of R2's tokens, of the Global API Key, and of Wrangler's OAuth token.
const MARKS: [&str; 4] = [TOKEN_PREFIXES[0], TOKEN_PREFIXES[1], GLOBAL_KEY_PREFIX, "cfoat_"];
/// A real key has at least 40 characters after its mark. A copy that missed a few is nearly as good.
const TELLING_AFTER_MARK: usize = 36;
/// Three quarters of a secret access key. A commit hash has 40.
const TELLING_HEX_DIGITS: usize = 48;
/// Forty random characters have this many of each case, and forty characters of a name seldom do.
const TELLING_LETTERS_OF_EACH_CASE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    SecretAccessKey,
    ApiToken,
    GlobalApiKey,
    SessionToken,
}

impl Shape {
    /// What a value is, given that it was entered as some kind of key.
    pub fn of(value: &str) -> Option<Self> {
        if value.starts_with(SESSION_TOKEN_START) && value.len() > TOKEN_LENGTH {
            return Some(Self::SessionToken);
        }
        if !value.chars().all(is_word_char) {
            return None;
        }

        if is_hex(value, 64) {
            Some(Self::SecretAccessKey)
        } else if value.starts_with(GLOBAL_KEY_PREFIX) {
            Some(Self::GlobalApiKey)
        } else if TOKEN_PREFIXES.iter().any(|prefix| value.starts_with(prefix)) {
            Some(Self::ApiToken)
        } else {
            // Forty hex digits are more likely a secret cut short.
            (value.len() == TOKEN_LENGTH && !is_hex(value, TOKEN_LENGTH)).then_some(Self::ApiToken)
        }
    }
}

pub(crate) fn is_hex(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '-'
}

/// The text with everything that looks like a secret replaced by `[hidden]`.
pub(crate) fn hide(text: &str) -> Cow<'_, str> {
    if text.len() < TOKEN_LENGTH {
        return Cow::Borrowed(text);
    }
    Cow::Owned(hide_words(&hide_session_tokens(text), is_secret_word))
}

/// Whether only a comparison with the real API token could tell that the text does not hold it.
pub(crate) fn may_hold_api_token(text: &str) -> bool {
    long_words(text).any(|word| !is_hex(word, word.len()))
}

/// Whether the text holds a key that carries Cloudflare's own prefix, and so is certainly one.
pub(crate) fn holds_marked_key(text: &str) -> bool {
    let has_key_after = |word: &str, mark: &str| {
        word.split_once(mark).is_some_and(|(_, key)| key.len() >= TELLING_AFTER_MARK)
    };
    text.len() >= TOKEN_LENGTH
        && long_words(text).any(|word| MARKS.iter().any(|mark| has_key_after(word, mark)))
}

pub(super) fn long_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_char(c)).filter(|word| word.len() >= TOKEN_LENGTH)
}

pub(crate) fn hide_words(text: &str, is_secret: impl Fn(&str) -> bool) -> String {
    let mut shown = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !is_word_char(c)) {
        let word = piece.trim_end_matches(|c| !is_word_char(c));
        shown.push_str(if is_secret(word) { HIDDEN } else { word });
        shown.push_str(&piece[word.len()..]);
    }
    shown
}

/// Base64 holds `/` and `+`, so a session token is several words.
fn hide_session_tokens(text: &str) -> String {
    let is_token_char = |c: char| is_word_char(c) || "+/=.%".contains(c);

    let mut shown = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !is_token_char(c)) {
        let run = piece.trim_end_matches(|c| !is_token_char(c));
        let start = [SESSION_TOKEN_START, JWT_START].iter().filter_map(|start| run.find(start)).min();
        match start {
            Some(start) if run.len() - start >= TOKEN_LENGTH => {
                shown.extend([&run[..start], HIDDEN, &piece[run.len()..]]);
            }
            _ => shown.push_str(piece),
        }
    }
    shown
}

fn is_secret_word(word: &str) -> bool {
    word.len() >= TOKEN_LENGTH
        && (is_marked(word) || holds_token_value(word) || word.split(['-', '_']).any(is_mostly_hex))
}

fn is_marked(word: &str) -> bool {
    MARKS.iter().any(|mark| word.contains(mark))
}

/// A token's value alone has both cases. Joined to other text, it shows by how evenly they are mixed.
fn holds_token_value(word: &str) -> bool {
    let needed = if Shape::of(word) == Some(Shape::ApiToken) { 1 } else { TELLING_LETTERS_OF_EACH_CASE };

    word.as_bytes().windows(TOKEN_LENGTH).any(|window| {
        let capitals = window.iter().filter(|byte| byte.is_ascii_uppercase()).count();
        let small = window.iter().filter(|byte| byte.is_ascii_lowercase()).count();
        capitals.min(small) >= needed
    })
}

/// A secret access key, also one that is mistyped, cut short or joined to other text.
fn is_mostly_hex(part: &str) -> bool {
    const MOST_TYPOS: usize = 3;

    part.as_bytes()
        .windows(TELLING_HEX_DIGITS)
        .any(|window| window.iter().filter(|byte| !byte.is_ascii_hexdigit()).count() <= MOST_TYPOS)
}

#[cfg(test)]
mod tests {
    use super::*;

    const COMMIT: &str = "9fceb02d0ae598e95dc970b74767f19372d61af8";
    const RANDOM_TOKEN: &str = "mADe-uP7xQ2_vLk9TzRw4YbN8cHs1JfGo5EiU3aK";

    #[test]
    fn secrets_are_hidden_whole() {
        let secret = "0123456789abcdef".repeat(4);
        for hidden in [
            secret.clone(),
            secret[..60].to_owned(),
            secret.replacen('8', "O", 2),
            format!("key{secret}"),
            RANDOM_TOKEN.to_owned(),
            format!("old-{RANDOM_TOKEN}-copy"),
            format!("cfat_{}", "x".repeat(48)),
            format!("cfk_{}", "x".repeat(48)),
            format!("and0L2V5{}", "abcdefgh/ijklmnop+".repeat(9)),
        ] {
            assert_eq!(hide(&format!("a: {hidden}, b")), "a: [hidden], b", "{hidden}");
        }
    }

    #[test]
    fn hashes_identifiers_and_long_names_are_shown() {
        for shown in [
            format!("builds/{COMMIT}/app.zip"),
            format!("Build-{COMMIT}.zip"),
            format!("commit{COMMIT}"),
            COMMIT.to_uppercase(),
            "Report-550e8400-e29b-41d4-a716-446655440000.pdf".to_owned(),
            "QuarterlyReportForTheDirectorsDecember2026Final.pdf".to_owned(),
            "a-bucket-with-a-name-of-forty-characters".to_owned(),
        ] {
            assert_eq!(hide(&shown), shown);
        }
    }
}
