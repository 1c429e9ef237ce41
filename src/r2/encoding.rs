//! What a signed address percent-encodes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC};

pub(crate) const QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
pub(crate) const PATH: &AsciiSet = &QUERY.remove(b'/');
