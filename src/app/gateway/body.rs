//! The bodies of requests and answers.

use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Frame};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use std::task::Poll;

pub(super) type Failure = Box<dyn std::error::Error + Send + Sync>;
pub(super) type Body = UnsyncBoxBody<Bytes, Failure>;
pub(super) type NextFrame = Poll<Option<Result<Frame<Bytes>, Failure>>>;

pub(super) fn whole_body(bytes: impl Into<Bytes>) -> Body {
    Full::new(bytes.into()).map_err(Failure::from).boxed_unsync()
}

pub(super) fn response(status: StatusCode, content_type: &'static str, text: String) -> Response<Body> {
    let mut response = Response::new(whole_body(text));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

/// For each direction of a connection. Large buffers make a few transfers fast, and a thousand too costly.
pub(super) fn buffer_bytes(open_connections: usize) -> usize {
    if open_connections <= 64 { 128 * 1024 } else { 32 * 1024 }
}
