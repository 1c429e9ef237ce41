//! Text that must not be shown.

use crate::{Error, Result};
use std::fmt;

/// Has no `Display`, hides itself from `Debug`, and is wiped when dropped.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Secret(String);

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

    /// A shorter value is a placeholder, and would match harmless text.
    pub fn is_in(&self, text: &str) -> bool {
        (12..=text.len()).contains(&self.0.len()) && text.contains(&self.0)
    }

    /// Whoever holds a token can read its paths.
    pub fn refuse_in<'a>(&self, mut paths: impl Iterator<Item = &'a str>) -> Result<()> {
        if paths.any(|path| self.is_in(path)) {
            return Err(Error::new(
                "a path holds the parent's secret, which the holder could read",
                "remove it",
            ));
        }
        Ok(())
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

    pub fn pop(&mut self) {
        self.0.pop();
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
        f.write_str("[hidden]")
    }
}
