//! Paths that were pasted from a URL, an ARN or a client's command line.

use super::Kind;
use super::slips::Slip;
use crate::policy::PathKind;
use crate::secret::shape::is_hex;
use percent_encoding::percent_decode_str;

const R2_DOMAIN: &str = ".r2.cloudflarestorage.com";

pub(super) fn address(kind: PathKind, path: &str, bucket: &str) -> Option<Slip> {
    let path = path.trim_matches(' ');
    let key = if let Some((scheme, rest)) = path.split_once("://").filter(|(scheme, _)| is_word(scheme)) {
        let is_web = ["http", "https"].iter().any(|web| scheme.eq_ignore_ascii_case(web));
        if is_web { key_in_url(rest, bucket) } else { key_after(rest, bucket) }
    } else if let Some((_, rest)) = path.split_once(":s3:::").filter(|_| path.starts_with("arn:")) {
        key_after(rest, bucket)
    } else if path
        .split('/')
        .next()
        .is_some_and(|host| host.ends_with(R2_DOMAIN) || host.ends_with(".r2.dev"))
    {
        key_in_url(path, bucket)
    } else {
        // rclone's remote:bucket/key.
        let (_, rest) = path.split_once(':').filter(|(remote, _)| is_word(remote))?;
        Some(key_after(rest, bucket)?)
    };

    // IAM writes a prefix with a star.
    let key = key.map(|key| match key.strip_suffix('*') {
        Some(start) if kind == PathKind::Prefix => start.to_owned(),
        _ => key,
    });
    let problem = "is an address, but keys hold no scheme, host or bucket";
    Some(Slip::new(Kind::Address, "an address, not a key", problem).meaning(key))
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-_".contains(c))
}

/// `None` for another bucket's key.
fn key_after(bucket_and_key: &str, bucket: &str) -> Option<String> {
    Some(bucket_and_key.strip_prefix(bucket)?.strip_prefix('/')?.to_owned())
}

fn key_in_url(host_and_path: &str, bucket: &str) -> Option<String> {
    let without_query = host_and_path.split(['?', '#']).next()?;
    let (host, path) = without_query.split_once('/')?;
    let path = decoded(path).unwrap_or_else(|| path.to_owned());

    let first_label = host.split('.').next()?;
    match host {
        "dash.cloudflare.com" => None,
        _ if !host.ends_with(R2_DOMAIN) => Some(path),
        _ if is_hex(first_label, 32) => key_after(&path, bucket),
        _ => (first_label == bucket).then_some(path),
    }
}

pub(super) fn bucket_name(path: &str, bucket: &str) -> Option<Slip> {
    let key = key_after(path, bucket).filter(|_| !bucket.is_empty())?;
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

/// `None` unless the text has percent codes, and they spell ordinary text with no new variable in it.
pub(super) fn decoded(text: &str) -> Option<String> {
    let plain = percent_decode_str(text).decode_utf8().ok()?;
    let is_ordinary =
        !plain.contains(char::is_control) && plain.matches("${").count() == text.matches("${").count();
    (plain != text && is_ordinary).then(|| plain.into_owned())
}
