//! Text on its way in (decoding) and out (escaping, wording).

mod decode;
mod display;
#[cfg(feature = "app")]
mod ini;
pub(crate) mod json;
#[cfg(feature = "app")]
pub(crate) mod powershell;
#[cfg(feature = "app")]
mod report;
#[cfg(feature = "app")]
pub(crate) mod shell;
mod syntax;
mod words;

pub(crate) use decode::{decode_despite_code_page, tidy};
pub(crate) use display::{has_invisible, printable, quoted, safe, visible_chars};
pub(crate) use syntax::{Lines, parse_toml};
pub(crate) use words::{count, did_you_mean, join, nearest, rfc3339};
#[cfg(feature = "app")]
pub(crate) use {
    decode::{Encoding, MAX_INPUT_BYTES, decode, decode_with, lines, zero_bytes},
    ini::section_heading,
    report::{abbreviate, printable_json, to_the_minute},
    words::join_some,
};
