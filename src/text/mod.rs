//! Text on its way in (decoding) and out (escaping, wording).

#[cfg(feature = "app")]
pub(crate) mod comments;
mod decode;
mod display;
pub(crate) mod json;
mod syntax;
mod words;

pub(crate) use decode::{
    Encoding, MAX_INPUT_BYTES, decode, decode_despite_code_page, decode_with, lines, tidy, zero_bytes,
};
pub(crate) use display::{has_invisible, printable, printable_json, quoted, safe, visible_chars};
pub(crate) use syntax::{Lines, parse_toml};
pub(crate) use words::{abbreviate, count, did_you_mean, join, join_some, nearest, rfc3339, to_the_minute};
