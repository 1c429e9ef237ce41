//! A copy of an upload, so that it can go out again if R2 refuses a parent that has just been replaced.

use super::body::{Body, Failure, NextFrame};
use crate::app::os::locked;
use http_body_util::BodyExt;
use hyper::body::{Bytes, Frame, SizeHint};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Most clients' multipart parts are smaller than this.
const LARGEST_COPY_BYTES: usize = 17 << 20;
const ALL_COPIES_BYTES: usize = 48 << 20;
/// This much of each upload is copied even when the budget is used up.
const FREE_BYTES: usize = 16 << 10;

/// The memory that all copies share.
pub(super) struct CopyBudget(Arc<Semaphore>);

impl CopyBudget {
    pub fn new(may_parent_change: bool) -> Self {
        Self(Arc::new(Semaphore::new(if may_parent_change { ALL_COPIES_BYTES } else { 0 })))
    }
}

pub(super) struct Resendable(Arc<Mutex<Source>>);

struct Source {
    rest: Body,
    /// A copy of all that has been read from the body. `None` if that is too much.
    copy: Option<Kept>,
    taken_bytes: usize,
    has_ended: bool,
    has_failed: bool,
    room: Arc<Semaphore>,
}

#[derive(Default)]
struct Kept {
    pieces: Vec<Bytes>,
    room: Vec<OwnedSemaphorePermit>,
}

impl Resendable {
    pub fn new(body: Body, announced_bytes: Option<u64>, room: &CopyBudget) -> Self {
        let copy = announced_bytes.is_none_or(|bytes| bytes <= LARGEST_COPY_BYTES as u64).then(Kept::default);
        let source = Source {
            rest: body,
            copy,
            taken_bytes: 0,
            has_ended: false,
            has_failed: false,
            room: Arc::clone(&room.0),
        };
        Self(Arc::new(Mutex::new(source)))
    }

    /// The body from its start. `None` if a part of it is gone. The last one that was given must have been dropped.
    pub fn whole(&self) -> Option<Body> {
        let source = locked(&self.0);
        let is_whole = !source.has_failed && (source.copy.is_some() || source.taken_bytes == 0);
        is_whole.then(|| Attempt { source: Arc::clone(&self.0), sent_pieces: 0 }.boxed_unsync())
    }
}

impl Source {
    fn kept_from(&self, first: usize) -> &[Bytes] {
        self.copy.as_ref().and_then(|copy| copy.pieces.get(first..)).unwrap_or_default()
    }

    fn keep(&mut self, piece: &Bytes) {
        self.taken_bytes += piece.len();
        let Some(copy) = &mut self.copy else { return };

        let needed = if self.taken_bytes <= FREE_BYTES { 0 } else { piece.len() as u32 };
        match Arc::clone(&self.room).try_acquire_many_owned(needed) {
            Ok(room) if self.taken_bytes <= LARGEST_COPY_BYTES => {
                // A small piece would otherwise hold on to the whole buffer that it was read into.
                copy.pieces.push(Bytes::copy_from_slice(piece));
                copy.room.push(room);
            }
            _ => self.copy = None,
        }
    }
}

struct Attempt {
    source: Arc<Mutex<Source>>,
    sent_pieces: usize,
}

impl hyper::body::Body for Attempt {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> NextFrame {
        let Self { source, sent_pieces } = &mut *self;
        let mut source = locked(source);
        if let Some(piece) = source.kept_from(*sent_pieces).first() {
            *sent_pieces += 1;
            return Poll::Ready(Some(Ok(Frame::data(piece.clone()))));
        }

        let frame = if source.has_ended { None } else { ready!(Pin::new(&mut source.rest).poll_frame(cx)) };
        let frame = frame.transpose().inspect_err(|_| source.has_failed = true)?;
        match frame.as_ref().and_then(Frame::data_ref) {
            Some(piece) => source.keep(piece),
            None => source.has_ended = true,
        }

        *sent_pieces += 1;
        Poll::Ready(frame.map(Ok))
    }

    fn is_end_stream(&self) -> bool {
        let source = locked(&self.source);
        source.kept_from(self.sent_pieces).is_empty() && source.rest.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let source = locked(&self.source);
        let kept: usize = source.kept_from(self.sent_pieces).iter().map(Bytes::len).sum();
        source
            .rest
            .size_hint()
            .exact()
            .map_or_else(SizeHint::new, |rest| SizeHint::with_exact(rest + kept as u64))
    }
}
