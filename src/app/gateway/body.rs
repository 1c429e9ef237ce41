//! The bodies of requests and answers.

use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Frame, SizeHint};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;
pub(crate) type Body = UnsyncBoxBody<Bytes, Failure>;
pub(crate) type NextFrame = Poll<Option<Result<Frame<Bytes>, Failure>>>;

pub(crate) fn whole_body(bytes: impl Into<Bytes>) -> Body {
    Full::new(bytes.into()).map_err(Failure::from).boxed_unsync()
}

pub(crate) fn response(status: StatusCode, content_type: &'static str, text: String) -> Response<Body> {
    let mut response = Response::new(whole_body(text));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

/// For each direction of a connection. Large buffers make a few transfers fast, and a thousand too costly.
pub(super) fn buffer_bytes(open_connections: usize) -> usize {
    if open_connections <= 32 { 128 * 1024 } else { 32 * 1024 }
}

/// What a body has just given.
pub(super) struct Step<'a> {
    pub bytes: usize,
    /// It has ended, and is whole.
    pub is_last: bool,
    pub failure: Option<&'a Failure>,
}

/// The same body. `tap` sees each step before the reader does, and may fail it. It is dropped with the body,
/// or at once if that is empty.
pub(super) fn tapped(
    body: Body,
    tap: impl FnMut(Step<'_>) -> Result<(), Failure> + Send + Unpin + 'static,
) -> Body {
    // Most requests have none.
    if hyper::body::Body::is_end_stream(&body) { body } else { Tapped { body, tap }.boxed_unsync() }
}

struct Tapped<T> {
    body: Body,
    tap: T,
}

impl<T: FnMut(Step<'_>) -> Result<(), Failure> + Unpin> hyper::body::Body for Tapped<T> {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> NextFrame {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(cx));
        let step = match &frame {
            None => Step { bytes: 0, is_last: true, failure: None },
            Some(Err(failure)) => Step { bytes: 0, is_last: false, failure: Some(failure) },
            Some(Ok(frame)) => {
                let bytes = frame.data_ref().map_or(0, Bytes::len);
                // No data follows HTTP's trailers.
                Step { bytes, is_last: self.body.is_end_stream() || frame.is_trailers(), failure: None }
            }
        };

        (self.tap)(step)?;
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
