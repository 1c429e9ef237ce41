//! Text on its way in (decoding) and out (escaping, wording).

mod decode;
mod display;
mod ini;
pub(crate) mod json;
pub(crate) mod powershell;
mod report;
pub(crate) mod shell;
mod syntax;
mod words;

pub(crate) use decode::{
    Encoding, MAX_INPUT_BYTES, decode, decode_despite_code_page, decode_with, lines, tidy, zero_bytes,
};
pub(crate) use display::{has_invisible, printable, quoted, safe, visible_chars};
pub(crate) use ini::section_heading;
pub(crate) use report::{abbreviate, printable_json, to_the_minute};
pub(crate) use syntax::{Lines, parse_toml};
pub(crate) use words::{count, did_you_mean, join, join_some, nearest, rfc3339, sentence};
