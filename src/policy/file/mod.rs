//! The policy file format.

pub(crate) mod other_files;
pub(crate) mod read;
pub(crate) mod setting;
pub(crate) mod write;

use super::Policy;
use crate::{ErrorKind, Result};

pub(crate) use read::{decode, read};
pub(crate) use setting::{Notation, TOML};
pub(crate) use write::write;

impl Policy {
    /// Reads a policy file's text. The error lists every finding with its line.
    pub fn from_toml(text: &str) -> Result<Self> {
        crate::text::tidy(text).and_then(|text| read(&text)).map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// Reads a policy file's bytes: UTF-8, or UTF-16 with a byte-order mark.
    ///
    /// A legacy code page passes only in comments and the description, where its characters become U+FFFD.
    pub fn from_toml_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes).and_then(|text| read(&text)).map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// The policy as a file that [`from_toml`](Self::from_toml) reads back unchanged.
    pub fn to_toml(&self) -> String {
        write(self)
    }
}
