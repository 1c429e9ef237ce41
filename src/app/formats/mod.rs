//! Bytes to values, and edits to a file's text. Nothing here does any I/O of its own.

pub(crate) mod byte_range;
pub(crate) mod comments;
pub(crate) mod dotenv;
pub(crate) mod encrypted;
pub(crate) mod json_policy;
pub(crate) mod lines;
pub(crate) mod merge;
pub(crate) mod notation;
pub(crate) mod policy_file;
pub(crate) mod policy_text;
pub(crate) mod powershell;
pub(crate) mod rows;
pub(crate) mod sections;
pub(crate) mod shell;
pub(crate) mod stream;

use crate::Result;
use crate::text::decode::decode_lossy;
use zeroize::Zeroizing;

/// For text of which every byte counts.
pub(crate) fn decode(bytes: &[u8]) -> Result<Zeroizing<String>> {
    let (text, undecoded) = decode_lossy(bytes)?;
    undecoded.map_or(Ok(text), Err)
}

/// For a file that is recognised or searched, and never refused. What is not understood becomes U+FFFD.
pub(crate) fn decode_anything(bytes: &[u8]) -> Zeroizing<String> {
    encoding_rs::UTF_8.decode(bytes).0.into_owned().into()
}

/// Whether decoding the bytes and writing the text back would lose some of them.
pub(crate) fn has_undecoded(bytes: &[u8]) -> bool {
    encoding_rs::UTF_8.decode(bytes).2
}
