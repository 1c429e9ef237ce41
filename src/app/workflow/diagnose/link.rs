//! Finds a presigned link in a message, and reads what it says beside its token.

use super::place::{Place, place_of};
use crate::policy::address::Address;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub place: Option<Place>,
    /// Unix seconds. `None` if the link does not say, or says it wrongly.
    pub signed_at: Option<i64>,
    pub lifetime: Option<u64>,
}

impl Link {
    pub fn find(text: &str) -> Option<Self> {
        let lifetime_at = text.find("X-Amz-Expires=")?;
        let start = text[..lifetime_at].rfind("://").and_then(|end| text[..end].rfind("http"))?;
        let url = &text[start..];

        // A mail program may have broken the line anywhere.
        let (address, _) = url.split_once('?')?;
        let address: String =
            address.split(['\r', '\n']).map(|part| part.trim_start_matches(['>', ' '])).collect();

        if address.contains([' ', '"', '<', '>']) {
            return None;
        }

        let signed_at = parameter(url, "X-Amz-Date=").and_then(|date| {
            let time =
                jiff::fmt::strtime::parse("%Y%m%dT%H%M%SZ", date).and_then(|time| time.to_datetime()).ok()?;
            Some(jiff::tz::Offset::UTC.to_timestamp(time).ok()?.as_second())
        });
        Some(Self {
            place: Address::find(&address, |_, _| false).and_then(place_of),
            signed_at,
            lifetime: parameter(url, "X-Amz-Expires=").and_then(|seconds| seconds.parse().ok()),
        })
    }

    pub fn expires_at(&self) -> Option<i64> {
        Some(self.signed_at?.saturating_add_unsigned(self.lifetime?))
    }
}

/// `None` also if a line ends inside it, since half of a number would be another.
fn parameter<'a>(url: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = url.split_once(name)?;
    let (value, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len()));

    let next_line =
        after.trim_start_matches(['\r', '\n', '>', ' ']).split_whitespace().next().unwrap_or_default();
    let is_broken = after.starts_with(['\r', '\n']) && next_line.contains('&') && !next_line.starts_with('&');
    (!is_broken).then_some(value)
}
