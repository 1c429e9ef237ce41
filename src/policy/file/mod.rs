//! The policy file format.

pub(crate) mod other_files;
pub(crate) mod read;
pub(crate) mod setting;
pub(crate) mod write;

use super::{Policy, PolicyList};
use crate::{ErrorKind, Result};

pub(crate) use read::{decode, read};
pub(crate) use setting::{Notation, TOML};
pub(crate) use write::write;

impl PolicyList {
    /// Reads a file with one policy, or with a `[[policy]]` table for each of several.
    pub fn from_toml(text: &str) -> Result<Self> {
        crate::text::tidy(text).and_then(|text| read(&text)).map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// The same from bytes, as [`Policy::from_toml_bytes`] reads them.
    pub fn from_toml_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes).and_then(|text| read(&text)).map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// A file that [`from_toml`](Self::from_toml) reads back unchanged.
    pub fn to_toml(&self) -> String {
        write(self)
    }
}

impl Policy {
    /// Reads a policy file's text. The error lists every finding with its line.
    ///
    /// A file with several policies is an error here: see [`PolicyList`].
    pub fn from_toml(text: &str) -> Result<Self> {
        PolicyList::from_toml(text)?.into_one()
    }

    /// Reads a policy file's bytes: UTF-8, or UTF-16 with a byte-order mark.
    ///
    /// A legacy code page passes only in comments and the description, where its characters become U+FFFD.
    pub fn from_toml_bytes(bytes: &[u8]) -> Result<Self> {
        PolicyList::from_toml_bytes(bytes)?.into_one()
    }

    /// The policy as a file that [`from_toml`](Self::from_toml) reads back unchanged.
    pub fn to_toml(&self) -> String {
        write(std::slice::from_ref(self))
    }
}
