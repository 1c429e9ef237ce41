//! What a request's address names. All that is signed, classified and sent on is built from this one reading.

use crate::app::r2::encoding::encoded_path;
use percent_encoding::percent_decode_str;
use std::net::Ipv4Addr;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Target {
    /// Empty if the request is about the account.
    pub bucket: String,
    /// Empty if the request is about the bucket.
    pub key: String,
    pub query: Vec<(String, String)>,
}

impl Target {
    /// `None` unless the path and the query decode to UTF-8.
    pub fn parse(host: &str, own_host: Option<&str>, path: &str, query: &str) -> Option<Self> {
        let path = decoded(path.strip_prefix('/')?)?;
        let (bucket, key) = match bucket_in_host(host, own_host) {
            Some(bucket) => (bucket, path.as_str()),
            None => path.split_once('/').unwrap_or((&path, "")),
        };

        let pair = |text: &str| {
            let text = text.replace('+', " ");
            let (name, value) = text.split_once('=').unwrap_or((&text, ""));
            Some((decoded(name)?, decoded(value)?))
        };
        let query = query.split('&').filter(|text| !text.is_empty()).map(pair).collect::<Option<_>>()?;
        Some(Self { bucket: bucket.to_owned(), key: key.to_owned(), query })
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(given, _)| given == name).map(|(_, value)| value.as_str())
    }

    /// In path style, encoded as a signature needs it.
    pub fn path(&self) -> String {
        let slash = if self.key.is_empty() { "" } else { "/" };
        encoded_path(&["/", &self.bucket, slash, &self.key].concat())
    }
}

/// `logs.localhost:9000`, `logs.127.0.0.1:9000`, or `logs.` before the gateway's own host.
fn bucket_in_host<'a>(host: &'a str, own_host: Option<&str>) -> Option<&'a str> {
    let name = host.split(':').next()?;
    let (bucket, rest) = name.split_once('.')?;
    let is_own = own_host.is_some_and(|own| own.eq_ignore_ascii_case(rest));
    let is_own_whole = own_host.is_some_and(|own| own.eq_ignore_ascii_case(name));
    (!is_own_whole && (is_own || rest == "localhost" || rest.parse::<Ipv4Addr>().is_ok())).then_some(bucket)
}

pub(crate) fn decoded(text: &str) -> Option<String> {
    Some(percent_decode_str(text).decode_utf8().ok()?.into_owned())
}
