//! Multipart uploads. R2 wants every part but the last to have the same size.

use super::answers::{
    self, Answer, Outcome, Xml, in_quotes, invalid, malformed_xml, not_implemented, refusal, xml_time,
};
use super::call::{Call, nfc};
use super::listing::{MOST_ITEMS, encoder};
use super::objects::{self, Source};
use super::receiving::{self, CHECKSUM_PREFIX};
use super::store::{Headers, Object, Piece, Store, as_json, headers_in, now_in_milliseconds};
use crate::app::gateway::body::Body;
use crate::app::os::locked;
use crate::app::r2::sigv4::hex;
use crate::app::r2::xml::Element;
use hyper::StatusCode;
use md5::{Digest, Md5};
use rusqlite::params;
use std::sync::Mutex;

const SMALLEST_PART_BYTES: u64 = 5 << 20;
const MOST_PARTS: u32 = 10_000;
const CHECKSUM_ELEMENTS: [&str; 5] =
    ["ChecksumCRC32", "ChecksumCRC32C", "ChecksumCRC64NVME", "ChecksumSHA1", "ChecksumSHA256"];

pub(super) fn create(store: &Store, call: &Call) -> Answer {
    let (bucket, key, id) = (&call.target.bucket, &call.target.key, objects::new_id()?);
    call.require_conditions("", store.object(bucket, key)?.as_ref())?;

    let values = params![id, bucket, key, now_in_milliseconds(), as_json(&call.metadata()?)];
    store.change("INSERT INTO uploads VALUES (?, ?, ?, ?, ?)", values)?;
    Xml::new("InitiateMultipartUploadResult")
        .add("Bucket", bucket)
        .add("Key", key)
        .add("UploadId", id)
        .answer()
}

/// Its ID and its headers. It must be that of the request's key, or a credential could reach another's upload.
fn upload_of<'a>(store: &Store, call: &'a Call) -> Outcome<(&'a str, Headers)> {
    let id = call.parameter("uploadId").unwrap_or_default();
    let query = "SELECT headers FROM uploads WHERE id = ? AND bucket = ? AND key = ?";
    let headers = store.row(query, [id, &call.target.bucket, &call.target.key], |row| headers_in(row, 0))?;
    Ok((id, headers.ok_or_else(|| refusal(404, "NoSuchUpload", "this key has no open upload with that ID"))?))
}

fn part_number(store: &Mutex<Store>, call: &Call) -> Outcome<u32> {
    upload_of(&locked(store), call)?;
    let number = call.number("partNumber")?.filter(|number| (1..=MOST_PARTS).contains(number));
    number.ok_or_else(|| invalid("a part's number is from 1 to 10,000"))
}

/// The upload may have ended while the part came.
fn keep_part(store: &mut Store, call: &Call, part: &Piece) -> Outcome<()> {
    let (id, _) = upload_of(store, call)?;
    store.atomically(|store| {
        store.delete_pieces(id, Some(part.number)).and_then(|()| store.add_piece(id, part))
    })
}

pub(super) async fn upload_part(store: &Mutex<Store>, call: &Call, body: Body) -> Answer {
    let part = Piece { number: part_number(store, call)?, ..receiving::piece(store, call, body).await? };
    keep_part(&mut locked(store), call, &part)?;
    Ok(objects::receipt(&part))
}

pub(super) async fn copy_part(store: &Mutex<Store>, call: &Call, source: &Source) -> Answer {
    let part = Piece { number: part_number(store, call)?, ..objects::copy_of(store, call, source).await?.1 };
    keep_part(&mut locked(store), call, &part)?;
    Xml::new("CopyPartResult")
        .add("ETag", in_quotes(&part.etag))
        .add("LastModified", xml_time(part.modified))
        .answer()
}

pub(super) fn abort(store: &mut Store, call: &Call) -> Answer {
    let (id, _) = upload_of(store, call)?;
    store.atomically(|store| store.delete_pieces(id, None).and_then(|()| close(store, id)))?;
    Ok(answers::empty(StatusCode::NO_CONTENT))
}

fn close(store: &Store, id: &str) -> Outcome<()> {
    store.change("DELETE FROM uploads WHERE id = ?", [id]).map(drop)
}

pub(super) async fn complete(store: &Mutex<Store>, call: &Call, body: Body) -> Answer {
    if CHECKSUM_ELEMENTS.iter().any(|element| call.header(&checksum_header(element)).is_some()) {
        return Err(not_implemented("a checksum of a whole multipart object"));
    }
    let list = Element::parse(&receiving::xml(call, body).await?)
        .filter(|root| root.name == "CompleteMultipartUpload");
    let list = list.ok_or_else(|| malformed_xml("the body is no list of parts"))?;

    let (store, bucket, key) = (&mut *locked(store), &call.target.bucket, &call.target.key);
    let (id, headers) = upload_of(store, call)?;
    let uploaded = store.pieces(id)?;
    let parts = listed_parts(&list, &uploaded)?;
    check_sizes(&parts)?;
    if let Err(failed) = call.require_conditions("", store.object(bucket, key)?.as_ref()) {
        // On R2, that also ends the upload.
        return abort(store, call).and(Err(failed));
    }

    let digests = parts.iter().flat_map(|part| base16ct::lower::decode_vec(&part.etag).unwrap_or_default());
    let etag = format!("{}-{}", hex(&Md5::digest(Vec::from_iter(digests))), parts.len());
    let size = parts.iter().map(|part| part.size).sum();
    let object = Object { body: id.to_owned(), size, etag, modified: now_in_milliseconds(), headers };

    store.atomically(|store| {
        for unlisted in uploaded
            .iter()
            .filter(|part| parts.binary_search_by_key(&part.number, |listed| listed.number).is_err())
        {
            store.delete_pieces(id, Some(unlisted.number))?;
        }
        close(store, id).and_then(|()| store.put_object(bucket, key, &object))
    })?;
    Xml::new("CompleteMultipartUploadResult")
        .add("Bucket", bucket)
        .add("Key", key)
        .add("ETag", in_quotes(&object.etag))
        .answer()
}

fn checksum_header(element: &str) -> String {
    element.replace("Checksum", CHECKSUM_PREFIX).to_ascii_lowercase()
}

fn listed_parts<'a>(list: &Element, uploaded: &'a [Piece]) -> Outcome<Vec<&'a Piece>> {
    let number_of = |listed: &Element| listed.text_of("PartNumber")?.trim().parse::<u32>().ok();
    let numbers: Option<Vec<u32>> = list.all("Part").map(number_of).collect();
    let numbers = numbers
        .filter(|all| !all.is_empty())
        .ok_or_else(|| malformed_xml("it needs parts, each with a number"))?;
    if !numbers.is_sorted_by(|earlier, later| earlier < later) {
        return Err(refusal(400, "InvalidPartOrder", "the parts are not in the order of their numbers"));
    }

    let part_for = |(listed, number): (&Element, u32)| {
        let is_as_listed = |part: &&Piece| {
            let has_checksum = |element| {
                listed.text_of(element).is_none_or(|sum| {
                    part.checksums.get(&checksum_header(element)).is_some_and(|own| own == sum)
                })
            };
            listed.text_of("ETag").map(|etag| etag.trim().trim_matches('"')) == Some(&part.etag)
                && CHECKSUM_ELEMENTS.into_iter().all(has_checksum)
        };
        let found =
            uploaded.binary_search_by_key(&number, |part| part.number).ok().map(|index| &uploaded[index]);
        let missing = || {
            refusal(
                400,
                "InvalidPart",
                format!("part {number} was not uploaded, or has another ETag or checksum"),
            )
        };
        found.filter(is_as_listed).ok_or_else(missing)
    };
    list.all("Part").zip(numbers).map(part_for).collect()
}

fn check_sizes(parts: &[&Piece]) -> Outcome<()> {
    let [before @ .., last] = parts else { return Ok(()) };
    if let Some(small) = before.iter().find(|part| part.size < SMALLEST_PART_BYTES) {
        return Err(refusal(
            400,
            "EntityTooSmall",
            format!("part {} is under 5 MiB, and is not the last", small.number),
        ));
    }
    if before.iter().any(|part| part.size != parts[0].size) || last.size > parts[0].size {
        return Err(refusal(
            400,
            "InvalidPart",
            "R2 wants all parts to have the same size, but for a smaller last one",
        ));
    }
    Ok(())
}

pub(super) fn list_parts(store: &Store, call: &Call) -> Answer {
    let (id, _) = upload_of(store, call)?;
    let (marker, most) =
        (call.number("part-number-marker")?.unwrap_or(0), call.number("max-parts")?.unwrap_or(MOST_ITEMS));
    let mut parts = store.pieces(id)?.into_iter().filter(|part| part.number > marker);
    let page = Vec::from_iter(parts.by_ref().take(most.min(MOST_ITEMS) as usize));

    let mut xml = Xml::new("ListPartsResult");
    xml.add("Bucket", &call.target.bucket).add("Key", &call.target.key).add("UploadId", id);
    xml.add("PartNumberMarker", marker).add_some("NextPartNumberMarker", page.last().map(|part| part.number));
    xml.add("MaxParts", most).add("IsTruncated", parts.next().is_some()).add("StorageClass", "STANDARD");
    for part in page {
        xml.group("Part", |xml| {
            xml.add("PartNumber", part.number).add("ETag", in_quotes(&part.etag));
            xml.add("Size", part.size).add("LastModified", xml_time(part.modified))
        });
    }
    xml.answer()
}

pub(super) fn list_uploads(store: &Store, call: &Call) -> Answer {
    if call.parameter("delimiter").is_some() {
        return Err(not_implemented("a delimiter in a listing of uploads"));
    }
    let (prefix, encoded) = (nfc(call.parameter("prefix").unwrap_or_default()), encoder(call)?);
    let most = call.number("max-uploads")?.unwrap_or(MOST_ITEMS).min(MOST_ITEMS);
    let after = (
        nfc(call.parameter("key-marker").unwrap_or_default()),
        call.parameter("upload-id-marker").unwrap_or("~"),
    );

    let query = "SELECT key, id, started FROM uploads WHERE bucket = ?1 AND instr(key, ?2) = 1 AND (key, id) > (?3, ?4) \
        ORDER BY key, id LIMIT ?5";
    let values = params![call.target.bucket, prefix, after.0, after.1, most + 1];
    let found: Vec<(String, String, i64)> = store.rows(query, values, |row| row.try_into())?;
    let page = &found[..found.len().min(most as usize)];

    let mut xml = Xml::new("ListMultipartUploadsResult");
    xml.add("Bucket", &call.target.bucket)
        .add("Prefix", encoded(&prefix))
        .add_some("EncodingType", call.parameter("encoding-type"));
    xml.add("MaxUploads", most).add("IsTruncated", found.len() > page.len());
    if let Some((key, id, _)) = page.last() {
        xml.add("NextKeyMarker", encoded(key)).add("NextUploadIdMarker", id);
    }
    for (key, id, started) in page {
        xml.group("Upload", |xml| {
            xml.add("Key", encoded(key)).add("UploadId", id).add("Initiated", xml_time(*started))
        });
    }
    xml.answer()
}
