//! An S3 request that has been let in, and what its headers ask for.

use super::answers::{Outcome, invalid, not_implemented, refusal};
use super::store::{Headers, Object};
use crate::app::gateway::target::Target;
use crate::text::quoted;
use hyper::http::request::Parts;
use unicode_normalization::UnicodeNormalization;

const LARGEST_METADATA_BYTES: usize = 8192;
const KEPT_HEADERS: [&str; 6] = [
    "content-type",
    "cache-control",
    "content-disposition",
    "content-encoding",
    "content-language",
    "expires",
];
/// The starts of the names of headers that ask for what R2 lacks, or what only R2 has.
const UNSUPPORTED: [&str; 11] = [
    "x-amz-expected-bucket-owner",
    "x-amz-source-expected-bucket-owner",
    "x-amz-tagging",
    "x-amz-grant-",
    "x-amz-website-redirect-location",
    "x-amz-object-lock-",
    "x-amz-mfa",
    "x-amz-bypass-governance-retention",
    "x-amz-server-side-encryption-",
    "x-amz-copy-source-server-side-encryption-",
    "x-amz-write-offset-bytes",
];

pub(super) struct Call {
    pub head: Parts,
    /// Its key is in NFC, as R2 stores it.
    pub target: Target,
    /// The body's hash, or the name of the way in which it is sent.
    pub payload: String,
}

/// What a request's conditions say about an object.
#[derive(PartialEq, Eq)]
pub(super) enum Conditions {
    Hold,
    /// The client has this version already.
    NotModified,
    Fail,
}

pub(super) fn nfc(key: &str) -> String {
    if key.is_ascii() { key.to_owned() } else { key.nfc().collect() }
}

impl Call {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name).and_then(|value| str::from_utf8(value.as_bytes()).ok())
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.target.parameter(name).filter(|value| !value.is_empty())
    }

    pub fn number(&self, name: &str) -> Outcome<Option<u32>> {
        let unfit = |_| invalid(format!("{name} must be a whole number that is not negative"));
        self.target.parameter(name).map(|text| text.parse().map_err(unfit)).transpose()
    }

    pub fn refuse_what_is_not_implemented(&self) -> Outcome<()> {
        for (name, value) in &self.head.headers {
            let is_unsupported = match name.as_str() {
                "x-amz-server-side-encryption" => value != "AES256",
                "x-amz-storage-class" => value != "STANDARD",
                name => UNSUPPORTED.iter().any(|start| name.starts_with(start)),
            };
            if is_unsupported {
                return Err(not_implemented(format_args!("the header {name}")));
            }
        }
        match self.parameter("versionId") {
            Some("null") | None => Ok(()),
            Some(_) => Err(not_implemented("versionId")),
        }
    }

    /// The request's headers that are stored with the object.
    pub fn metadata(&self) -> Outcome<Headers> {
        let is_kept = |name: &&str| KEPT_HEADERS.contains(name) || name.starts_with("x-amz-meta-");
        let mut kept = Headers::new();

        for name in self.head.headers.keys().map(|name| name.as_str()).filter(is_kept) {
            let values =
                self.head.headers.get_all(name).iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
            let mut value = values.collect::<Vec<_>>().join(",");
            if name == "content-encoding" {
                value = Vec::from_iter(value.split(',').filter(|coding| coding.trim() != "aws-chunked"))
                    .join(",");
            }
            kept.extend((!value.is_empty()).then(|| (name.to_owned(), value.trim().to_owned())));
        }

        let users_own = kept
            .iter()
            .filter_map(|(name, value)| Some(name.strip_prefix("x-amz-meta-")?.len() + value.len()));
        if users_own.sum::<usize>() > LARGEST_METADATA_BYTES {
            return Err(refusal(400, "MetadataTooLarge", "the metadata is over the limit of 8,192 bytes"));
        }
        Ok(kept)
    }

    /// By the rules of RFC 9110. `prefix` starts the name of each condition's header.
    pub fn conditions(&self, prefix: &str, object: Option<&Object>) -> Conditions {
        let header = |name: &str| self.header(&[prefix, name].concat());
        let matches = |tags: &str| {
            let mut tags = tags.split(',').map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'));
            object.is_some_and(|object| tags.any(|tag| tag == "*" || tag == object.etag))
        };
        let is_newer_than = |date: &str| {
            Some(object?.modified / 1000 > jiff::fmt::rfc2822::parse(date).ok()?.timestamp().as_second())
        };

        let is_as_expected =
            header("if-match").map(matches).or_else(|| Some(!is_newer_than(header("if-unmodified-since")?)?));
        let is_known = header("if-none-match")
            .map(matches)
            .or_else(|| Some(!is_newer_than(header("if-modified-since")?)?));
        match (is_as_expected, is_known) {
            (Some(false), _) => Conditions::Fail,
            (_, Some(true)) => Conditions::NotModified,
            _ => Conditions::Hold,
        }
    }

    pub fn require_conditions(&self, prefix: &str, object: Option<&Object>) -> Outcome<()> {
        if self.conditions(prefix, object) == Conditions::Hold {
            return Ok(());
        }
        let state =
            object.map_or("does not exist".into(), |object| format!("has the ETag {}", quoted(&object.etag)));
        Err(refusal(412, "PreconditionFailed", format!("a condition does not hold: the object {state}")))
    }
}
