//! An object's address, as a URL, an ARN or a client's command line writes it.

use super::claims::R2_DOMAIN;
use crate::secret::shape::is_hex;
use percent_encoding::percent_decode_str;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Address {
    /// The key is `None` if not even a `/` follows the bucket.
    InBucket {
        bucket: String,
        key: Option<String>,
    },
    /// The path on a host that is not R2's S3 endpoint, such as a public domain.
    OnOtherHost(String),
    Unreadable,
}

impl Address {
    /// `None` if the text is no address. Any key may hold a colon, so `is_remote` judges rclone's `remote:bucket`.
    pub fn find(text: &str, is_remote: impl Fn(&str, &str) -> bool) -> Option<Self> {
        if !text.contains(':') && !text.contains(".r2.") {
            return None;
        }

        if let Some((scheme, rest)) = text.split_once("://").filter(|(scheme, _)| is_word(scheme)) {
            let is_web = ["http", "https"].iter().any(|web| scheme.eq_ignore_ascii_case(web));
            return Some(if is_web { Self::of_url(rest) } else { Self::of_path(rest) });
        }
        if let Some((_, rest)) = text.split_once(":s3:::").filter(|_| text.starts_with("arn:")) {
            return Some(Self::of_path(rest));
        }

        let host = text.split('/').next()?;
        if host.ends_with(R2_DOMAIN) || host.ends_with(".r2.dev") {
            return Some(Self::of_url(text));
        }

        let (remote, rest) = text.split_once(':').filter(|(remote, _)| is_word(remote))?;
        is_remote(remote, rest.split_once('/')?.0).then(|| Self::of_path(rest))
    }

    /// `bucket/key`.
    pub fn of_path(path: &str) -> Self {
        let (bucket, key) = path.split_once('/').map_or((path, None), |(bucket, key)| (bucket, Some(key)));

        Self::InBucket { bucket: bucket.to_owned(), key: key.map(str::to_owned) }
    }

    /// `None` for another bucket's key.
    pub fn key_in(self, own_bucket: &str) -> Option<String> {
        match self {
            Self::InBucket { bucket, key } => key.filter(|_| bucket == own_bucket),
            Self::OnOtherHost(path) => Some(path),
            Self::Unreadable => None,
        }
    }

    fn of_url(host_and_path: &str) -> Self {
        let without_query = host_and_path.split(['?', '#']).next().unwrap_or_default();
        let Some((host, path)) = without_query.split_once('/') else { return Self::Unreadable };
        let path = decoded(path).unwrap_or_else(|| path.to_owned());
        let first_label = host.split('.').next().unwrap_or_default();

        match host {
            "dash.cloudflare.com" => Self::Unreadable,
            _ if !host.ends_with(R2_DOMAIN) => Self::OnOtherHost(path),
            _ if is_hex(first_label, 32) => Self::of_path(&path),
            _ => Self::InBucket { bucket: first_label.to_owned(), key: Some(path) },
        }
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-_".contains(c))
}

/// `None` unless the text has percent codes, and they spell ordinary text with no new variable in it.
pub(super) fn decoded(text: &str) -> Option<String> {
    let plain = percent_decode_str(text).decode_utf8().ok()?;
    let is_ordinary =
        !plain.contains(char::is_control) && plain.matches("${").count() == text.matches("${").count();
    (plain != text && is_ordinary).then(|| plain.into_owned())
}
