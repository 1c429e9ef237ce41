//! A bucket of any size for the builder to list, in pages of 1,000, with no file behind it.

use super::{Mock, Received, Reply};

/// The keys are in order. An object's size is its number among them, and the later ones are the older.
pub fn listing(keys: &[String], request: &Received) -> Reply {
    let prefix = request.query("prefix").unwrap_or_default();
    let mut entries = Vec::new();
    for (number, key) in keys.iter().enumerate().filter(|(_, key)| key.starts_with(&prefix)) {
        let slash = key[prefix.len()..].find('/').filter(|_| request.query("delimiter").is_some());
        let time = jiff::Timestamp::from_second(1_780_000_000 - 3600 * number as i64).unwrap();

        entries.push(match slash {
            Some(slash) => format!("<CommonPrefixes><Prefix>{}</Prefix></CommonPrefixes>", &key[..=prefix.len() + slash]),
            None => format!("<Contents><Key>{key}</Key><Size>{number}</Size><LastModified>{time}</LastModified></Contents>"),
        });
    }
    entries.dedup();

    let first: usize = request.query("continuation-token").map_or(0, |token| token.parse().unwrap());
    let end = entries.len().min(first + 1000);
    let more = format!(
        "<IsTruncated>{}</IsTruncated><NextContinuationToken>{end}</NextContinuationToken>",
        end < entries.len()
    );
    Reply::new(200, format!("<ListBucketResult>{}{more}</ListBucketResult>", entries[first..end].concat()))
}

pub fn sorted(keys: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let mut keys: Vec<String> = keys.into_iter().map(Into::into).collect();
    keys.sort();
    keys
}

impl Mock {
    pub fn with_keys(keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let keys = sorted(keys);
        Self::start(move |request| listing(&keys, request))
    }

    /// The folder of each page that was asked for, in order. What a path matches is not among them.
    pub fn folders_listed(&self) -> Vec<String> {
        let pages = self.received().into_iter().filter(|request| request.query("max-keys").is_none());
        pages.filter_map(|request| request.query("prefix")).collect()
    }
}
