//! Making, listing and deleting buckets, and their settings.

use super::answers::{self, Answer, Xml, not_implemented, refusal, xml_time};
use super::call::Call;
use super::cors;
use super::listing::MOST_ITEMS;
use super::store::Store;
use crate::policy::Bucket;
use hyper::StatusCode;
use rusqlite::params;

/// `name` is that of a request which is none of R2's actions, as in `GET ?cors`. `xml` is its body.
pub(super) fn configure(store: &Store, call: &Call, name: &str, xml: &[u8]) -> Answer {
    let bucket = &call.target.bucket;
    match name {
        "DELETE" => delete(store, bucket),
        "GET ?cors" => cors::get(store, bucket),
        "PUT ?cors" => cors::set_rules(store, bucket, Some(xml)),
        "DELETE ?cors" => cors::set_rules(store, bucket, None),
        "GET ?versioning" => Xml::new("VersioningConfiguration").answer(),
        _ => Err(not_implemented(name)),
    }
}

pub(super) fn create(store: &Store, name: &str) -> Answer {
    name.parse::<Bucket>().map_err(|error| refusal(400, "InvalidBucketName", error.first().message()))?;
    match store.create_bucket(name)? {
        true => Ok(answers::empty(StatusCode::OK)),
        false => Err(refusal(409, "BucketAlreadyOwnedByYou", "the bucket is there already")),
    }
}

fn delete(store: &Store, name: &str) -> Answer {
    let statement = "DELETE FROM buckets WHERE name = ?1 \
        AND NOT EXISTS (SELECT 1 FROM objects WHERE bucket = ?1) AND NOT EXISTS (SELECT 1 FROM uploads WHERE bucket = ?1)";
    match store.change(statement, [name])? {
        0 => Err(refusal(409, "BucketNotEmpty", "the bucket has objects or open uploads")),
        _ => Ok(answers::empty(StatusCode::NO_CONTENT)),
    }
}

pub(super) fn list(store: &Store, call: &Call) -> Answer {
    let most = call.number("max-keys")?.or(call.number("max-buckets")?).unwrap_or(MOST_ITEMS).min(MOST_ITEMS);
    let after = call.parameter("continuation-token").or(call.parameter("start-after")).unwrap_or_default();

    let query =
        "SELECT name, created FROM buckets WHERE name > ? AND instr(name, ?) = 1 ORDER BY name LIMIT ?";
    let values = params![after, call.parameter("prefix").unwrap_or_default(), most + 1];
    let found: Vec<(String, i64)> = store.rows(query, values, |row| row.try_into())?;
    let page = &found[..found.len().min(most as usize)];

    let (mut xml, is_truncated) = (Xml::new("ListAllMyBucketsResult"), found.len() > page.len());
    xml.group("Buckets", |xml| {
        for (name, created) in page {
            xml.group("Bucket", |xml| xml.add("Name", name).add("CreationDate", xml_time(*created)));
        }
        xml
    });
    xml.add("IsTruncated", is_truncated);
    xml.add_some("NextContinuationToken", page.last().filter(|_| is_truncated).map(|(name, _)| name)).answer()
}
