//! Listings of keys. A page seeks past each folder, so its time does not depend on the size of the bucket.

use super::answers::{Answer, Outcome, Xml, in_quotes, invalid, not_implemented, xml_time};
use super::call::{Call, nfc};
use super::store::Store;
use crate::app::r2::encoding::encoded_path;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rusqlite::params;

pub(super) const MOST_ITEMS: u32 = 1_000;
/// No UTF-8 has this byte, so it sorts after every key that starts with what is before it.
const PAST_ALL: u8 = 0xff;

struct Item {
    name: String,
    /// The size, the ETag and the time. A folder has none.
    object: Option<(i64, String, i64)>,
}

pub(super) fn encoder(call: &Call) -> Outcome<fn(&str) -> String> {
    match call.parameter("encoding-type") {
        None => Ok(str::to_owned),
        Some("url") => Ok(encoded_path),
        Some(_) => Err(not_implemented("that encoding-type")),
    }
}

pub(super) fn list(store: &Store, call: &Call, is_v2: bool) -> Answer {
    let text = |name| call.parameter(name).map(nfc);
    let (prefix, delimiter, encoded) =
        (text("prefix").unwrap_or_default(), text("delimiter"), encoder(call)?);
    let start_after = text(if is_v2 { "start-after" } else { "marker" });
    let token = call.parameter("continuation-token");
    let after = token.map(name_in).transpose()?.or(start_after.clone()).unwrap_or_default();

    let asked = call.number("max-keys")?.unwrap_or(MOST_ITEMS);
    let most = asked.min(MOST_ITEMS) as usize;
    let mut items = items_after(store, &call.target.bucket, &prefix, delimiter.as_deref(), &after, most + 1)?;
    let is_truncated = items.len() > most;
    items.truncate(most);
    let last = items.last().filter(|_| is_truncated).map(|item| item.name.as_str());

    let mut xml = Xml::new("ListBucketResult");
    xml.add("Name", &call.target.bucket)
        .add("Prefix", encoded(&prefix))
        .add_some("Delimiter", delimiter.as_deref().map(encoded));
    xml.add("MaxKeys", asked)
        .add("IsTruncated", is_truncated)
        .add_some("EncodingType", call.parameter("encoding-type"));
    if is_v2 {
        xml.add("KeyCount", items.len()).add_some("StartAfter", start_after.as_deref().map(encoded));
        xml.add_some("ContinuationToken", token)
            .add_some("NextContinuationToken", last.map(|name| URL_SAFE_NO_PAD.encode(name)));
    } else {
        xml.add("Marker", encoded(&after)).add_some("NextMarker", last.map(encoded));
    }

    for (key, (size, etag, modified)) in
        items.iter().filter_map(|item| Some((&item.name, item.object.as_ref()?)))
    {
        xml.group("Contents", |xml| {
            xml.add("Key", encoded(key)).add("Size", size).add("LastModified", xml_time(*modified));
            xml.add("ETag", in_quotes(etag)).add("StorageClass", "STANDARD")
        });
    }
    for folder in items.iter().filter(|item| item.object.is_none()) {
        xml.group("CommonPrefixes", |xml| xml.add("Prefix", encoded(&folder.name)));
    }
    xml.answer()
}

fn name_in(token: &str) -> Outcome<String> {
    let name = URL_SAFE_NO_PAD.decode(token).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    name.ok_or_else(|| invalid("the continuation token is not one of this server's"))
}

fn items_after(
    store: &Store,
    bucket: &str,
    prefix: &str,
    delimiter: Option<&str>,
    after: &str,
    most: usize,
) -> Outcome<Vec<Item>> {
    let query = "SELECT key, size, etag, modified FROM objects WHERE bucket = ? AND key >= ? AND key < ? ORDER BY key";
    let mut statement = store.database.prepare_cached(query)?;
    let followed_by = |name: &str, byte: u8| [name.as_bytes(), &[byte]].concat();
    let (mut items, mut from) = (Vec::new(), followed_by(after, 0).max(prefix.into()));

    'seeking: loop {
        let mut rows = statement.query(params![bucket, from, followed_by(prefix, PAST_ALL)])?;
        while let Some(row) = rows.next()?.filter(|_| items.len() < most) {
            let mut name = String::from_utf8_lossy(&row.get::<_, Vec<u8>>(0)?).into_owned();
            let folder_end =
                delimiter.and_then(|mark| Some(prefix.len() + name[prefix.len()..].find(mark)? + mark.len()));
            let Some(end) = folder_end else {
                items.push(Item { name, object: Some((row.get(1)?, row.get(2)?, row.get(3)?)) });
                continue;
            };

            name.truncate(end);
            from = followed_by(&name, PAST_ALL);
            items.extend((name.as_str() > after).then_some(Item { name, object: None }));
            continue 'seeking;
        }
        return Ok(items);
    }
}
