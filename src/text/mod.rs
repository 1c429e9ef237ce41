//! Text on its way in (decoding, parsing) and out (escaping, wording).

mod decode;
mod display;
mod report;
pub(crate) mod tree;
mod words;

pub(crate) use decode::{MAX_INPUT_BYTES, UNDECODED, decode_for, decode_lossy, lines, tidy, zero_bytes};
pub(crate) use display::{has_invisible, printable, quoted, safe, visible_chars};
pub(crate) use report::{abbreviate, printable_json, to_the_minute};
pub(crate) use words::{count, did_you_mean, join, join_some, nearest, rfc3339, sentence};
