//! Reading, writing, copying and deleting objects.

use super::answers::{
    self, Answer, Outcome, Xml, http_time, in_quotes, invalid, not_implemented, refusal, set, xml_time,
};
use super::bodies::download;
use super::call::{Call, Conditions, nfc};
use super::receiving::{self, CHECKSUM_PREFIX};
use super::store::{Headers, Object, Piece, Store};
use crate::app::gateway::body::Body;
use crate::app::os::{self, locked};
use crate::text::quoted;
use hyper::{Method, Response, StatusCode};
use std::ops::Range;
use std::sync::Mutex;

/// The object that a copy reads.
pub(super) struct Source {
    pub bucket: String,
    pub key: String,
}

fn existing(store: &Store, bucket: &str, key: &str) -> Outcome<Object> {
    store
        .object(bucket, key)?
        .ok_or_else(|| refusal(404, "NoSuchKey", format!("there is no object {}", quoted(key))))
}

pub(super) fn get(store: &Store, call: &Call) -> Answer {
    let object = existing(store, &call.target.bucket, &call.target.key)?;
    let mut response = match call.conditions("", Some(&object)) {
        Conditions::NotModified => answers::empty(StatusCode::NOT_MODIFIED),
        _ => call.require_conditions("", Some(&object)).and_then(|()| content(store, call, &object))?,
    };

    let wants_checksums = call.header("x-amz-checksum-mode").is_some() && response.status() == StatusCode::OK;
    for (name, value) in
        object.headers.iter().filter(|(name, _)| wants_checksums || !name.starts_with(CHECKSUM_PREFIX))
    {
        set(&mut response, name, value);
    }
    for (name, value) in
        call.target.query.iter().filter_map(|(name, value)| Some((name.strip_prefix("response-")?, value)))
    {
        set(&mut response, name, value);
    }
    set(&mut response, "etag", in_quotes(&object.etag));
    set(&mut response, "last-modified", http_time(object.modified));
    set(&mut response, "accept-ranges", "bytes");
    Ok(response)
}

fn content(store: &Store, call: &Call, object: &Object) -> Answer {
    let (is_head, part) = (call.head.method == Method::HEAD, call.number("partNumber")?);
    let pieces = if is_head && part.is_none() { Vec::new() } else { store.pieces(&object.body)? };
    let asked = match (part, call.header("range")) {
        (Some(_), Some(_)) => {
            return Err(invalid("a request takes a range or a part's number, and not both"));
        }
        (Some(number), None) => Some(range_of_part(&pieces, number)?),
        (None, range) => range.map(|text| range_in(text, object.size)).transpose()?,
    };

    let (range, parts) = (asked.clone().unwrap_or(0..object.size), pieces.len());
    let mut response =
        if is_head { answers::empty(StatusCode::OK) } else { Response::new(body_of(pieces, range.clone())) };
    set(&mut response, "content-length", range.end - range.start);
    if asked.is_some() && !range.is_empty() {
        *response.status_mut() = StatusCode::PARTIAL_CONTENT;
        set(
            &mut response,
            "content-range",
            format_args!("bytes {}-{}/{}", range.start, range.end - 1, object.size),
        );
    }
    if part.is_some() && object.etag.contains('-') {
        set(&mut response, "x-amz-mp-parts-count", parts);
    }
    Ok(response)
}

fn body_of(pieces: Vec<Piece>, range: Range<u64>) -> Body {
    download(pieces.into_iter().map(|piece| (piece.content, piece.size)), range)
}

fn range_of_part(pieces: &[Piece], number: u32) -> Outcome<Range<u64>> {
    let index = (number as usize).checked_sub(1).filter(|&index| index < pieces.len());
    let index =
        index.ok_or_else(|| refusal(416, "InvalidPartNumber", format!("the object has no part {number}")))?;
    let start: u64 = pieces[..index].iter().map(|piece| piece.size).sum();
    Ok(start..start + pieces[index].size)
}

fn range_in(header: &str, size: u64) -> Outcome<Range<u64>> {
    let range = crate::app::formats::byte_range::within(header, size).ok_or_else(|| {
        invalid("a range is bytes=START-END, bytes=START- or bytes=-LENGTH, and only one is taken")
    })?;
    if range.is_empty() {
        return Err(refusal(416, "InvalidRange", format!("the range is outside the object's {size} bytes")));
    }
    Ok(range)
}

pub(super) async fn put(store: &Mutex<Store>, call: &Call, body: Body) -> Answer {
    let mut headers = call.metadata()?;
    let piece = receiving::piece(store, call, body).await?;
    headers.extend(piece.checksums.clone());

    keep(&mut locked(store), call, "", &piece, headers)?;
    Ok(receipt(&piece))
}

pub(super) fn receipt(piece: &Piece) -> Response<Body> {
    let mut response = answers::empty(StatusCode::OK);
    set(&mut response, "etag", in_quotes(&piece.etag));
    piece.checksums.iter().for_each(|(name, value)| set(&mut response, name, value));
    response
}

/// `conditions` starts the names of the headers that are about the object which it replaces.
fn keep(store: &mut Store, call: &Call, conditions: &str, piece: &Piece, headers: Headers) -> Outcome<()> {
    let (bucket, key) = (&call.target.bucket, &call.target.key);
    call.require_conditions(conditions, store.object(bucket, key)?.as_ref())?;
    store.atomically(|store| add(store, bucket, key, piece, headers))
}

pub(super) fn add(
    store: &mut Store,
    bucket: &str,
    key: &str,
    piece: &Piece,
    headers: Headers,
) -> Outcome<()> {
    let object = Object {
        body: new_id()?,
        size: piece.size,
        etag: piece.etag.clone(),
        modified: piece.modified,
        headers,
    };
    store.add_piece(&object.body, piece)?;
    store.put_object(bucket, key, &object)
}

/// It starts with the time, so that new rows go to the end of their index, and uploads are listed in order.
pub(super) fn new_id() -> Outcome<String> {
    let random = os::random_hex::<8>().map_err(std::io::Error::other)?;
    Ok(format!("{:016x}{random}", jiff::Timestamp::now().as_microsecond()))
}

/// The source's headers, and its bytes as a piece of their own.
pub(super) async fn copy_of(store: &Mutex<Store>, call: &Call, source: &Source) -> Outcome<(Headers, Piece)> {
    let (object, pieces) = {
        let store = locked(store);
        store.require_bucket(&source.bucket)?;
        let object = existing(&store, &source.bucket, &nfc(&source.key))?;
        let pieces = store.pieces(&object.body)?;
        (object, pieces)
    };
    call.require_conditions("x-amz-copy-source-", Some(&object))?;

    let asked = call.header("x-amz-copy-source-range").filter(|_| call.parameter("partNumber").is_some());
    let range = asked.map_or(Ok(0..object.size), |text| range_in(text, object.size))?;
    let piece = receiving::copy(store, body_of(pieces, range.clone()), range.end - range.start).await?;
    Ok((object.headers, piece))
}

pub(super) async fn copy(store: &Mutex<Store>, call: &Call, source: &Source) -> Answer {
    let (given, directive) = (call.metadata()?, call.header("x-amz-metadata-directive").unwrap_or("COPY"));
    let (mut headers, piece) = copy_of(store, call, source).await?;
    match directive {
        "COPY" => {}
        "REPLACE" => headers = given,
        "MERGE" => headers.extend(given),
        other => return Err(invalid(format!("{} is no metadata directive", quoted(other)))),
    }

    // The standard conditions are not known to hold for a copy on R2, so a client must not rely on them.
    if call.header("if-match").or(call.header("if-none-match")).is_some() {
        return Err(not_implemented("a condition on a copy's target, but for cf-copy-destination-if-*,"));
    }
    keep(&mut locked(store), call, "cf-copy-destination-", &piece, headers)?;
    Xml::new("CopyObjectResult")
        .add("ETag", in_quotes(&piece.etag))
        .add("LastModified", xml_time(piece.modified))
        .answer()
}

pub(super) fn delete(store: &mut Store, call: &Call) -> Answer {
    if call.head.headers.keys().any(|name| name.as_str().contains("if-match")) {
        return Err(not_implemented("a condition on a deletion"));
    }
    store.atomically(|store| store.delete_object(&call.target.bucket, &call.target.key))?;
    Ok(answers::empty(StatusCode::NO_CONTENT))
}

/// R2 names every key, even if it is asked to be quiet.
pub(super) fn delete_many(store: &mut Store, bucket: &str, keys: &[String]) -> Answer {
    store.atomically(|store| keys.iter().try_for_each(|key| store.delete_object(bucket, &nfc(key))))?;

    let mut xml = Xml::new("DeleteResult");
    for key in keys {
        xml.group("Deleted", |xml| xml.add("Key", key));
    }
    xml.answer()
}
