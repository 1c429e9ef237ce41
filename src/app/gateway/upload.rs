//! A request's body on its way to R2. A body that breaks off is an error, so R2 never takes a part for the whole.

use super::admission::Admitted;
use super::body::{Body, Failure, NextFrame, whole_body};
use super::chunks::Decoder;
use super::refusal::Refusal;
use super::trailer::Framer;
use crate::app::r2::sigv4::{PAYLOAD_HEADER, UNSIGNED_PAYLOAD};
use http_body_util::BodyExt;
use hyper::body::{Bytes, Frame};
use hyper::header::{CONTENT_ENCODING, CONTENT_LENGTH, HeaderValue};
use hyper::{HeaderMap, StatusCode};
use std::collections::VecDeque;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

const SIGNED_CHUNKS: &str = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD";
const SIGNED_CHUNKS_AND_TRAILER: &str = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER";
pub(crate) const UNSIGNED_CHUNKS_AND_TRAILER: &str = "STREAMING-UNSIGNED-PAYLOAD-TRAILER";
const LARGEST_TRAILER_BYTES: usize = 2048;
const TRAILER: &str = "x-amz-trailer";
const DECODED_LENGTH: &str = "x-amz-decoded-content-length";

/// The body to send on. The headers are changed to describe it.
pub(super) async fn prepare(
    body: Body,
    headers: &mut HeaderMap,
    admitted: Admitted,
) -> Result<Body, Refusal> {
    let has_trailer = admitted.payload == SIGNED_CHUNKS_AND_TRAILER;
    if !has_trailer && admitted.payload != SIGNED_CHUNKS {
        let payload = HeaderValue::try_from(admitted.payload)
            .map_err(|_| Refusal::bad_request("InvalidArgument", "the body's hash is malformed"))?;
        headers.insert(PAYLOAD_HEADER, payload);
        return Ok(body.map_err(|_| broken_off().into()).boxed_unsync());
    }

    let length = decoded_length(headers)?;
    let announced = headers.get(TRAILER).filter(|_| has_trailer);
    let framer = announced.map(|name| Framer::new(name.as_bytes(), length)).transpose()?;
    match &framer {
        Some(framer) => describe_reframed(headers, framer),
        None => describe_unframed(headers, length),
    }

    let decoder = Decoder::new(admitted.signer, &admitted.signature, length, has_trailer);
    let body = Checked {
        signed: body,
        unread: Bytes::new(),
        decoder: Some(decoder),
        framer,
        ready: VecDeque::new(),
    };

    // With no byte to hold back, the head alone would be the whole request.
    let body = body.boxed_unsync();
    if length == 0 { Ok(whole_body(read_whole(body, LARGEST_TRAILER_BYTES).await?)) } else { Ok(body) }
}

/// For the few bodies that must be looked into.
pub(crate) async fn read_whole(mut body: Body, limit: usize) -> Result<Bytes, Refusal> {
    let mut whole = Vec::new();
    while let Some(frame) = body.frame().await {
        let frame =
            frame.map_err(|error| error.downcast().map_or_else(|_| broken_off(), |refusal| *refusal))?;
        whole.extend(frame.into_data().unwrap_or_default());
        if whole.len() > limit {
            return Err(Refusal::bad_request(
                "MaxMessageLengthExceeded",
                "the body is too large for this request",
            ));
        }
    }
    Ok(whole.into())
}

fn broken_off() -> Refusal {
    Refusal::bad_request("IncompleteBody", "the client's body broke off").into_break()
}

fn decoded_length(headers: &HeaderMap) -> Result<u64, Refusal> {
    let length = headers.get(DECODED_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    length.ok_or_else(|| {
        let message = format!("a body of signed chunks needs {DECODED_LENGTH}");
        Refusal::new(StatusCode::LENGTH_REQUIRED, "MissingContentLength", message)
    })
}

/// A trailer's checksum comes too late to be a header.
fn describe_reframed(headers: &mut HeaderMap, framer: &Framer) {
    headers.insert(PAYLOAD_HEADER, HeaderValue::from_static(UNSIGNED_CHUNKS_AND_TRAILER));
    match framer.framed_length() {
        Some(length) => headers.insert(CONTENT_LENGTH, length.into()),
        None => headers.remove(CONTENT_LENGTH),
    };
}

fn describe_unframed(headers: &mut HeaderMap, length: u64) {
    headers.insert(CONTENT_LENGTH, length.into());
    headers.insert(PAYLOAD_HEADER, HeaderValue::from_static(UNSIGNED_PAYLOAD));
    headers.remove(DECODED_LENGTH);
    if headers.remove(TRAILER).is_some() {
        headers.remove("x-amz-sdk-checksum-algorithm");
    }

    let listed = headers
        .get_all(CONTENT_ENCODING)
        .iter()
        .flat_map(|value| value.as_bytes().split(|&byte| byte == b','));
    let others: Vec<_> = listed.map(<[u8]>::trim_ascii).filter(|&name| name != b"aws-chunked").collect();
    match HeaderValue::from_bytes(&others.join(&b',')) {
        Ok(others) if !others.is_empty() => headers.insert(CONTENT_ENCODING, others),
        _ => headers.remove(CONTENT_ENCODING),
    };
}

/// Signed chunks, as they go on once their signatures hold.
struct Checked {
    signed: Body,
    unread: Bytes,
    /// `None` once the body has ended.
    decoder: Option<Decoder>,
    framer: Option<Framer>,
    ready: VecDeque<Bytes>,
}

impl Checked {
    fn poll_piece(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<Bytes>, Refusal>> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| self.ready.is_empty()) {
            match (decoder.next_piece(&mut self.unread)?, &mut self.framer) {
                (Some(piece), Some(framer)) => framer.push(piece, &mut self.ready),
                (Some(piece), None) => self.ready.push_back(piece),
                (None, _) => match ready!(hyper::body::Body::poll_frame(Pin::new(&mut self.signed), cx)) {
                    // HTTP's own trailers are no part of the object.
                    Some(frame) => {
                        self.unread = frame.map_err(|_| broken_off())?.into_data().unwrap_or_default()
                    }
                    None => self.finish()?,
                },
            }
        }
        Poll::Ready(Ok(self.ready.pop_front()))
    }

    fn finish(&mut self) -> Result<(), Refusal> {
        let Some(decoder) = self.decoder.take() else { return Ok(()) };
        let (last, trailer) = decoder.finish()?;

        self.ready = match self.framer.take() {
            Some(framer) => framer.finish(last, &trailer)?,
            None => [last].into(),
        };
        Ok(())
    }
}

impl hyper::body::Body for Checked {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> NextFrame {
        let piece = ready!(self.poll_piece(cx))?;
        Poll::Ready(piece.map(|piece| Ok(Frame::data(piece))))
    }
}
