//! Ends a transfer in which nothing has moved for too long. One that keeps moving may take any time.

use super::body::{Body, Failure, NextFrame};
use super::refusal::Refusal;
use crate::policy::spell_out;
use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Bytes, SizeHint};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::time::{Instant, Sleep, sleep, timeout_at};

/// Watches one request.
#[derive(Clone)]
pub(super) struct Watch {
    limit: Duration,
    start: Instant,
    last_moved_millis: Arc<AtomicU64>,
}

impl Watch {
    pub fn new(limit: Duration) -> Self {
        Self { limit, start: Instant::now(), last_moved_millis: Arc::default() }
    }

    /// The body fails if it stays silent, and its progress keeps [`Self::wait`] patient.
    pub fn over(&self, body: Body) -> Body {
        if hyper::body::Body::is_end_stream(&body) {
            return body;
        }
        Watched { body, watch: self.clone(), alarm: None }.boxed_unsync()
    }

    pub async fn wait<T>(&self, work: impl Future<Output = T>) -> Result<T, Refusal> {
        let mut work = pin!(work);
        self.note_progress();
        while self.deadline() > Instant::now() {
            if let Ok(outcome) = timeout_at(self.deadline(), &mut work).await {
                return Ok(outcome);
            }
        }
        Err(self.timed_out())
    }

    fn note_progress(&self) {
        self.last_moved_millis.store(self.start.elapsed().as_millis() as u64, Ordering::Relaxed);
    }

    fn deadline(&self) -> Instant {
        self.start + Duration::from_millis(self.last_moved_millis.load(Ordering::Relaxed)) + self.limit
    }

    fn timed_out(&self) -> Refusal {
        let message = format!("nothing was sent or answered for {}", spell_out(self.limit.as_secs()));
        Refusal::new(StatusCode::GATEWAY_TIMEOUT, "RequestTimeout", message).into_break()
    }
}

struct Watched {
    body: Body,
    watch: Watch,
    /// Set only while a frame is awaited: a reader that takes its time is no silence of the sender's.
    alarm: Option<Pin<Box<Sleep>>>,
}

impl hyper::body::Body for Watched {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> NextFrame {
        if let Poll::Ready(frame) = Pin::new(&mut self.body).poll_frame(cx) {
            self.watch.note_progress();
            self.alarm = None;
            return Poll::Ready(frame);
        }

        let limit = self.watch.limit;
        ready!(self.alarm.get_or_insert_with(|| Box::pin(sleep(limit))).as_mut().poll(cx));
        Poll::Ready(Some(Err(self.watch.timed_out().into())))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
