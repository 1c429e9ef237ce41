//! Text on its way in (decoding, parsing) and out (escaping, wording).

pub(crate) mod decode;
mod display;
pub(crate) mod tree;
pub(crate) mod words;

pub(crate) use decode::{decode_for, tidy};
pub(crate) use display::{has_invisible, printable, quoted, safe, visible_chars};
pub(crate) use words::{count, did_you_mean, join, nearest, rfc3339};
