//! Takes a request's body in, in constant memory, and checks it against every hash that came with it.

use super::answers::{Outcome, invalid, not_implemented, refusal};
use super::bodies::{BodyFile, Content};
use super::call::Call;
use super::store::{Headers, Piece, Store, now_in_milliseconds};
use crate::app::gateway::body::Body;
use crate::app::gateway::chunks::Decoder;
use crate::app::gateway::trailer::Checksum;
use crate::app::gateway::upload::{self, UNSIGNED_CHUNKS_AND_TRAILER};
use crate::app::os;
use crate::app::r2::sigv4::{UNSIGNED_PAYLOAD, hex};
use crate::secret::shape::is_hex;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_body_util::BodyExt;
use hyper::body::Bytes;
use md5::{Digest, Md5};
use sha2::Sha256;
use std::fs::File;
use std::io::Write;
use std::sync::{Arc, Mutex};

const LARGEST_INLINE_BYTES: usize = 64 * 1024;
const LARGEST_UPLOAD_BYTES: u64 = 5 << 30;
/// The 1,000 keys of DeleteObjects fit, each with 1,024 escaped bytes.
const LARGEST_XML_BYTES: usize = 8 << 20;
pub(super) const CHECKSUM_PREFIX: &str = "x-amz-checksum-";

/// What a body is checked against.
#[derive(Default)]
struct Checks {
    md5: Md5,
    /// With the hash that was signed.
    signed: Option<(Sha256, String)>,
    /// By the name of the header or trailer that has the client's own.
    checksums: Vec<(String, Checksum)>,
}

/// A body that is being stored.
struct Sink<'a> {
    store: &'a Mutex<Store>,
    checks: Checks,
    size: u64,
    start: Vec<u8>,
    file: Option<(Arc<BodyFile>, Arc<File>)>,
}

/// The body of PutObject or UploadPart.
pub(super) async fn piece(store: &Mutex<Store>, call: &Call, mut body: Body) -> Outcome<Piece> {
    let is_chunked = call.payload == UNSIGNED_CHUNKS_AND_TRAILER;
    let length_header = if is_chunked { "x-amz-decoded-content-length" } else { "content-length" };
    let mut sink = Sink::new(store, Checks::for_call(call)?);

    let length = call.header(length_header).and_then(|text| text.parse().ok());
    let length = length
        .ok_or_else(|| refusal(411, "MissingContentLength", format!("an upload needs {length_header}")))?;
    refuse_if_too_large(length)?;

    let mut decoder = is_chunked.then(|| Decoder::of_unsigned_chunks(length));
    while let Some(mut bytes) = next_bytes(&mut body).await? {
        match &mut decoder {
            None => sink.write(bytes).await?,
            Some(decoder) => {
                while let Some(piece) = decoder.next_piece(&mut bytes)? {
                    sink.write(piece).await?;
                }
            }
        }
    }
    let (last, trailer) = decoder.map(Decoder::finish).transpose()?.unwrap_or_default();
    sink.write(last).await?;
    sink.finish(Some(call), &trailer)
}

/// The bytes of another object.
pub(super) async fn copy(store: &Mutex<Store>, mut source: Body, size: u64) -> Outcome<Piece> {
    refuse_if_too_large(size)?;
    let mut sink = Sink::new(store, Checks::default());
    while let Some(bytes) = next_bytes(&mut source).await? {
        sink.write(bytes).await?;
    }
    sink.finish(None, &[])
}

pub(super) async fn xml(call: &Call, body: Body) -> Outcome<Bytes> {
    let mut checks = Checks::for_call(call)?;
    if call.header("content-length").and_then(|text| text.parse().ok()) > Some(LARGEST_XML_BYTES) {
        return Err(refusal(400, "MaxMessageLengthExceeded", "an XML body is over the limit of 8 MiB"));
    }
    let bytes = upload::read_whole(body, LARGEST_XML_BYTES).await?;
    checks.update(&bytes);
    checks.finish(Some(call), &[]).map(|_| bytes)
}

fn refuse_if_too_large(size: u64) -> Outcome<()> {
    match size {
        ..=LARGEST_UPLOAD_BYTES => Ok(()),
        _ => Err(refusal(
            400,
            "EntityTooLarge",
            "one request takes up to 5 GiB; more needs a multipart upload",
        )),
    }
}

async fn next_bytes(body: &mut Body) -> Outcome<Option<Bytes>> {
    let frame =
        body.frame().await.transpose().map_err(|_| refusal(400, "IncompleteBody", "the body broke off"))?;
    Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

impl<'a> Sink<'a> {
    fn new(store: &'a Mutex<Store>, checks: Checks) -> Self {
        Self { store, checks, size: 0, start: Vec::new(), file: None }
    }

    async fn write(&mut self, bytes: Bytes) -> Outcome<()> {
        self.size += bytes.len() as u64;
        if self.file.is_none() && self.start.len() + bytes.len() > LARGEST_INLINE_BYTES {
            let (stored, mut writer) = os::locked(self.store).files.create()?;
            writer.write_all(&std::mem::take(&mut self.start))?;
            self.file = Some((stored, writer.into()));
        }

        let Some((_, writer)) = &self.file else {
            self.checks.update(&bytes);
            self.start.extend_from_slice(&bytes);
            return Ok(());
        };

        // Another thread writes while this one hashes.
        let (mut writer, to_write) = (Arc::clone(writer), bytes.clone());
        let writing = tokio::task::spawn_blocking(move || writer.write_all(&to_write));
        self.checks.update(&bytes);
        Ok(writing.await.map_err(std::io::Error::other)??)
    }

    fn finish(self, call: Option<&Call>, trailer: &[String]) -> Outcome<Piece> {
        let (etag, checksums) = self.checks.finish(call, trailer)?;
        let content = self.file.map_or(Content::Inline(self.start.into()), |(file, _)| Content::File(file));
        Ok(Piece { number: 1, size: self.size, etag, modified: now_in_milliseconds(), checksums, content })
    }
}

impl Checks {
    fn for_call(call: &Call) -> Outcome<Self> {
        let signed = match call.payload.as_str() {
            UNSIGNED_PAYLOAD | UNSIGNED_CHUNKS_AND_TRAILER => None,
            hash if is_hex(hash, 64) => Some((Sha256::new(), hash.to_ascii_lowercase())),
            way if way.starts_with("STREAMING-") => {
                let cause = format!(
                    "{way} is not implemented, as on R2; r2mint exec --gateway converts signed chunks"
                );
                return Err(refusal(501, "NotImplemented", cause));
            }
            _ => return Err(invalid("x-amz-content-sha256 is malformed")),
        };

        let mut checksums = Vec::new();
        let names = call.head.headers.keys().map(|name| name.as_str()).chain(call.header("x-amz-trailer"));
        for name in names.map(|name| name.trim().to_ascii_lowercase()) {
            if let Some(algorithm) = name
                .strip_prefix(CHECKSUM_PREFIX)
                .filter(|rest| !["algorithm", "mode", "type"].contains(rest))
            {
                let checksum = Checksum::named(algorithm).ok_or_else(|| not_implemented(&name))?;
                checksums.push((name, checksum));
            }
        }
        Ok(Self { md5: Md5::new(), signed, checksums })
    }

    fn update(&mut self, bytes: &[u8]) {
        self.md5.update(bytes);
        self.signed.iter_mut().for_each(|(hash, _)| hash.update(bytes));
        self.checksums.iter_mut().for_each(|(_, checksum)| checksum.update(bytes));
    }

    /// Returns the ETag, and the checksums that the client gave.
    fn finish(self, call: Option<&Call>, trailer: &[String]) -> Outcome<(String, Headers)> {
        let mismatch = |name: &str| refusal(400, "BadDigest", format!("the body does not match its {name}"));
        if self.signed.is_some_and(|(hash, signed)| hex(&hash.finalize()) != signed) {
            return Err(refusal(
                400,
                "XAmzContentSHA256Mismatch",
                "the body does not match the hash that was signed",
            ));
        }

        let md5 = self.md5.finalize();
        match call
            .and_then(|call| call.header("content-md5"))
            .map(|text| STANDARD.decode(text).unwrap_or_default())
        {
            Some(given) if given.len() != md5.len() => {
                return Err(refusal(400, "InvalidDigest", "Content-MD5 is malformed"));
            }
            Some(given) if given != md5.as_slice() => return Err(mismatch("Content-MD5")),
            _ => {}
        }

        let mut checksums = Headers::new();
        for (name, checksum) in self.checksums {
            let mut lines = trailer.iter().filter_map(|line| line.split_once(':'));
            let trailing =
                lines.find(|(own, _)| own.eq_ignore_ascii_case(&name)).map(|(_, value)| value.trim());
            let computed = checksum.into_text();
            if trailing.or_else(|| call?.header(&name)) != Some(&computed) {
                return Err(mismatch(&name));
            }
            checksums.insert(name, computed);
        }
        Ok((hex(&md5), checksums))
    }
}
