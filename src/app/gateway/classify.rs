//! Names a request's action and keys. Whatever is not known in every part has no action.

use super::target::{Target, decoded};
use crate::app::r2::xml::Element;
use crate::policy::Action::{self, *};
use crate::policy::MAX_PATH_BYTES;

const LISTING: &[&str] = &["prefix", "delimiter", "encoding-type", "max-keys", "marker"];
const LISTING_V2: &[&str] = &[
    "list-type",
    "prefix",
    "delimiter",
    "encoding-type",
    "max-keys",
    "continuation-token",
    "start-after",
    "fetch-owner",
];
const UPLOADS: &[&str] =
    &["uploads", "prefix", "delimiter", "encoding-type", "max-uploads", "key-marker", "upload-id-marker"];
const PARTS: &[&str] = &["uploadId", "encoding-type", "max-parts", "part-number-marker"];
const READING: &[&str] = &[
    "partNumber",
    "versionId",
    "response-cache-control",
    "response-content-disposition",
    "response-content-encoding",
    "response-content-language",
    "response-content-type",
    "response-expires",
];
const PART: &[&str] = &["partNumber", "uploadId"];
pub(crate) const COPY_SOURCE: &str = "x-amz-copy-source";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Known(Operation),
    /// No temporary credential can do it, yet clients try it to see whether the bucket is there.
    CreateBucket,
    /// Its method and the names of its parameters, as in `GET ?acl`.
    Unknown(String),
    /// The same, for one that R2 might obey beyond the policy, and why it is never sent.
    Unsafe(String, &'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Operation {
    pub action: Action,
    /// The object's key, a listing's prefix, or those that DeleteObjects names in its body. Never none.
    pub keys: Vec<String>,
    /// The key that a copy reads. Empty if there is none.
    pub source: String,
}

/// The keys of DeleteObjects are left for the caller to put in.
pub(crate) fn classify(method: &str, target: &Target, copy_sources: &[&[u8]]) -> Class {
    // The JavaScript SDK names its operation in x-id, and a presigned link carries headers in its query.
    let is_passenger = |name: &str| {
        let name = name.to_ascii_lowercase();
        name == "x-id" || (name.starts_with("x-amz-") && name != COPY_SOURCE)
    };
    let mut names: Vec<&str> = target.query.iter().map(|(name, _)| name.as_str()).collect();
    names.retain(|name| !is_passenger(name));
    names.sort_unstable();

    if method == "PUT" && target.key.is_empty() && names.is_empty() {
        return Class::CreateBucket;
    }

    let name = || {
        let question_mark = if names.is_empty() { "" } else { " ?" };
        let copying = if copy_sources.is_empty() { "" } else { " with a copy source" };
        [method, question_mark, &names.join("&"), copying].concat()
    };
    match operation(method, target, &names, copy_sources) {
        Some(operation) => Class::Known(operation),
        None if copy_sources.is_empty() => Class::Unknown(name()),
        None => Class::Unsafe(
            name(),
            "a copy must name one source in its own bucket, since a credential reaches one; download and upload instead",
        ),
    }
}

/// DeleteObjects, by its body.
pub(crate) fn deletion(xml: &[u8]) -> Class {
    let key_of = |object: &Element| match object.all("Key").collect::<Vec<_>>()[..] {
        [key] if (1..=MAX_PATH_BYTES).contains(&key.text.len()) => Some(key.text.clone()),
        _ => None,
    };
    let root = Element::parse(xml).filter(|root| root.name == "Delete");
    let keys: Option<Vec<String>> = root.and_then(|root| root.all("Object").map(key_of).collect());

    match keys.filter(|keys| !keys.is_empty()) {
        Some(keys) => Class::Known(Operation { action: Action::DeleteObjects, keys, source: String::new() }),
        None => Class::Unsafe("POST ?delete".into(), "the keys that it would delete cannot be read"),
    }
}

fn operation(method: &str, target: &Target, names: &[&str], copy_sources: &[&[u8]]) -> Option<Operation> {
    let (action, taken) = if target.key.is_empty() {
        on_bucket(method, target)?
    } else {
        on_object(method, target, !copy_sources.is_empty())?
    };

    // Which of two values counts is the server's secret.
    let is_repeated = names.windows(2).any(|pair| pair[0] == pair[1]);
    if target.bucket.is_empty() || is_repeated || names.iter().any(|name| !taken.contains(name)) {
        return None;
    }

    let source = match (action, copy_sources) {
        (CopyObject | UploadPartCopy, [header]) => source_key(header, &target.bucket)?,
        (_, []) => String::new(),
        _ => return None,
    };
    let key = target.parameter("prefix").unwrap_or(&target.key);
    (key.len().max(source.len()) <= MAX_PATH_BYTES).then(|| Operation {
        action,
        keys: vec![key.to_owned()],
        source,
    })
}

/// An action, and the parameters that it takes.
type Shape = (Action, &'static [&'static str]);

fn on_bucket(method: &str, target: &Target) -> Option<Shape> {
    let has = |name| target.parameter(name).is_some();
    Some(match method {
        "HEAD" => (HeadBucket, &[]),
        "GET" if has("location") => (GetBucketLocation, &["location"]),
        "GET" if has("uploads") => (ListMultipartUploads, UPLOADS),
        "GET" if target.parameter("list-type") == Some("2") => (ListObjectsV2, LISTING_V2),
        "GET" => (ListObjectsV1, LISTING),
        "POST" if has("delete") => (DeleteObjects, &["delete"]),
        _ => return None,
    })
}

fn on_object(method: &str, target: &Target, copies: bool) -> Option<Shape> {
    let has = |name| target.parameter(name).is_some();
    // R2 takes `PUT ?uploadId` and a bare POST for PutObject, and `DELETE ?tagging` for DeleteObject.
    let is_part = has("uploadId") && has("partNumber");
    Some(match method {
        "HEAD" => (HeadObject, READING),
        "GET" if has("uploadId") => (ListParts, PARTS),
        "GET" => (GetObject, READING),
        "PUT" if is_part && copies => (UploadPartCopy, PART),
        "PUT" if is_part => (UploadPart, PART),
        "PUT" if copies => (CopyObject, &[]),
        "PUT" => (PutObject, &["uploadId"]),
        "POST" if has("uploads") => (CreateMultipartUpload, &["uploads"]),
        "POST" if has("uploadId") => (CompleteMultipartUpload, &["uploadId"]),
        "POST" => (PutObject, &[]),
        "DELETE" if has("uploadId") => (AbortMultipartUpload, &["uploadId"]),
        "DELETE" => (DeleteObject, &["versionId", "tagging"]),
        _ => return None,
    })
}

/// `None` for a source in another bucket, which no one policy can speak for.
fn source_key(header: &[u8], bucket: &str) -> Option<String> {
    let header = str::from_utf8(header).ok()?;
    let source = decoded(header.split_once("?versionId=").map_or(header, |(source, _)| source))?;

    let (source_bucket, key) = source.strip_prefix('/').unwrap_or(&source).split_once('/')?;
    (source_bucket == bucket && !key.is_empty()).then(|| key.to_owned())
}
