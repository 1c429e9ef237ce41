//! Where s3s-fs answers otherwise than S3 does.

use md5::{Digest, Md5};
use s3s::dto::Range;
use s3s::{S3Result, s3_error};
use std::path::Path;

/// A folder on the disk is no object.
pub fn refuse_folder(path: &Path) -> S3Result<()> {
    if path.is_dir() { Err(s3_error!(NoSuchKey)) } else { Ok(()) }
}

/// A suffix longer than the object stands for all of it.
pub fn shorten_suffix(range: &mut Option<Range>, path: &Path) {
    if let (Some(Range::Suffix { length }), Ok(file)) = (range, path.metadata()) {
        *length = file.len().min(*length);
    }
}

/// Adds each object's ETag. s3s-fs also says that it has URL-encoded the keys without doing so.
pub fn listing(xml: &str, bucket: &Path) -> String {
    let is_encoded = xml.contains("<EncodingType>url<");
    let encoded = |text: &str| match is_encoded {
        true => text.replace('%', "%25").replace('+', "%2B"),
        false => text.to_owned(),
    };

    let fix = |element: &str| match element.split_once('>') {
        Some(("Key", key)) => format!("ETag>{}</ETag><Key>{}", etag(bucket, key), encoded(key)),
        Some(("Prefix", prefix)) => format!("Prefix>{}", encoded(prefix)),
        _ => element.to_owned(),
    };
    xml.split('<').map(fix).collect::<Vec<_>>().join("<")
}

fn etag(bucket: &Path, key_in_xml: &str) -> String {
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    let key = entities.iter().fold(key_in_xml.to_owned(), |key, (entity, c)| key.replace(entity, c));

    let digest = Md5::digest(std::fs::read(bucket.join(key)).unwrap_or_default());
    format!("\"{}\"", digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}

pub fn only_keys(listing: &str, is_shown: impl Fn(&str) -> bool) -> String {
    let mut pieces = listing.split("<Contents>");
    let mut kept = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        let (entry, rest) = piece.split_once("</Contents>").unwrap_or_default();
        let key = entry.split_once("<Key>").and_then(|(_, key)| key.split('<').next()).unwrap_or_default();
        kept += &if is_shown(key) { format!("<Contents>{piece}") } else { rest.to_owned() };
    }
    kept
}

pub fn with_refusals(delete_result: &str, keys: &[String]) -> String {
    let error = |key| format!("<Error><Key>{key}</Key><Code>AccessDenied</Code></Error>");
    let errors: String = keys.iter().map(error).collect();
    delete_result.replace("</DeleteResult>", &format!("{errors}</DeleteResult>"))
}
