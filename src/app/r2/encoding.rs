//! What a signed address percent-encodes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

pub(crate) const QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
pub(crate) const PATH: &AsciiSet = &QUERY.remove(b'/');

pub(crate) fn encoded_path(path: &str) -> String {
    utf8_percent_encode(path, PATH).collect()
}

/// Encoded and sorted as a signature needs it.
pub(crate) fn encoded_query<'a>(pairs: impl Iterator<Item = &'a (String, String)>) -> String {
    let encoded = |text| utf8_percent_encode(text, QUERY).collect::<String>();
    let mut pairs: Vec<_> = pairs.map(|(name, value)| (encoded(name), encoded(value))).collect();
    pairs.sort();

    let pairs: Vec<_> = pairs.into_iter().map(|(name, value)| name + "=" + &value).collect();
    pairs.join("&")
}
