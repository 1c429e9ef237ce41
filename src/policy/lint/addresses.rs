//! Paths that were pasted from a URL, an ARN or a client's command line.

use super::Kind;
use super::finding::Slip;
use crate::policy::PathKind;
use crate::policy::address::{Address, decoded};

pub(super) fn address(kind: PathKind, path: &str, bucket: &str) -> Option<Slip> {
    let key = Address::find(path.trim_matches(' '), |_, named| named == bucket)?.key_in(bucket);

    // IAM writes a prefix with a star.
    let key = key.map(|key| match key.strip_suffix('*') {
        Some(start) if kind == PathKind::Prefix => start.to_owned(),
        _ => key,
    });
    let problem = "is an address, but keys hold no scheme, host or bucket";
    Some(Slip::new(Kind::Address, "an address, not a key", problem).meaning(key))
}

pub(super) fn bucket_name(path: &str, bucket: &str) -> Option<Slip> {
    let key = path.strip_prefix(bucket)?.strip_prefix('/').filter(|_| !bucket.is_empty())?;
    let problem = "starts with the bucket's name, which is no part of a key";
    Some(Slip::new(Kind::BucketName, "starts with the bucket's name", problem).meaning(Some(key)))
}

pub(super) fn percent_encoded(path: &str) -> Option<Slip> {
    // Hive and Spark really store name=value segments encoded.
    let plain = |segment: &str| decoded(segment).filter(|_| !segment.contains('='));
    if !path.split('/').any(|segment| plain(segment).is_some()) {
        return None;
    }

    let segments: Vec<String> =
        path.split('/').map(|segment| plain(segment).unwrap_or_else(|| segment.into())).collect();
    let problem = "is percent-encoded as in a URL, but keys are matched as they are";
    Some(Slip::new(Kind::PercentEncoded, "percent-encoded", problem).meaning(Some(segments.join("/"))))
}
