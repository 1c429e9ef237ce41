//! The one definition of a secret, behind every guard and every display.
//!
//! A guard asks each [`Secret`] at hand, since a key may well be a hash. A display that has no
//! parent at hand goes by [`shape`].

mod known;
pub(crate) mod shape;

pub(crate) use shape::Shape;

use sha2::{Digest, Sha256};
use std::fmt;

/// Has no `Display`, hides itself from `Debug`, and is wiped when dropped.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Secret(pub(crate) String);

impl Secret {
    pub fn with_capacity(bytes: usize) -> Self {
        Self(String::with_capacity(bytes))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Appends without leaving an unwiped copy behind when the buffer grows.
    pub fn push_str(&mut self, text: &str) {
        if self.0.capacity() - self.0.len() < text.len() {
            let mut grown = String::with_capacity((self.0.len() + text.len()) * 2);
            grown.push_str(&self.0);
            *self = Self(grown);
        }
        self.0.push_str(text);
    }

    pub fn push(&mut self, c: char) {
        self.push_str(c.encode_utf8(&mut [0; 4]));
    }
}

impl Drop for Secret {
    fn drop(&mut self) {
        // All at once: `Zeroize for String` writes a byte at a time, which slows a bulk run.
        let mut bytes = std::mem::take(&mut self.0).into_bytes();
        bytes.resize(bytes.capacity(), 0);
        zeroize::zeroize_bytes(&mut bytes);
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(shape::HIDDEN)
    }
}

/// In lower case. It turns a token's value into its secret access key, and a JWT into its temporary secret.
pub(crate) fn sha256_hex(bytes: &[u8]) -> String {
    base16ct::lower::encode_string(&Sha256::digest(bytes))
}
