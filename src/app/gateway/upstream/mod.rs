//! Connections to R2, kept for reuse.
//!
//! A connection has no task of its own. The request that uses it drives it, so it closes when that is dropped.

mod dial;
mod socket;

use super::body::{Body, Failure, NextFrame, buffer_bytes};
use super::refusal::Refusal;
use crate::Result;
use crate::app::os::locked;
use crate::app::r2::trust;
use crate::credential::endpoint::Origin;
use dial::{Dialler, Stream};
use http_body_util::BodyExt;
use hyper::body::{Bytes, Incoming, SizeHint};
use hyper::client::conn::http1;
use hyper::{Request, Response};
use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

/// Well under the time after which a server drops an idle connection, which a request could race.
const KEPT_FOR: Duration = Duration::from_secs(15);

/// It opens a connection only when none is idle, so it never has more than there were requests at once.
pub(super) struct Upstream {
    pub origin: Origin,
    dial: Dialler,
    /// With the time of their last use, the oldest first.
    idle: Mutex<VecDeque<(Pooled, Instant)>>,
    /// Each connection holds a clone, and so they are counted.
    count: Arc<()>,
}

/// A connection, with the handle that sends on it.
struct Pooled {
    sender: http1::SendRequest<Body>,
    /// `None` once it has ended.
    connection: Option<Box<http1::Connection<Box<dyn Stream>, Body>>>,
    _counted: Arc<()>,
}

impl Upstream {
    pub fn to(origin: Origin) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            dial: dial::dialler(&crate::app::r2::demo::destination_of(&origin)?)?,
            origin,
            idle: Mutex::default(),
            count: Arc::default(),
        }))
    }

    pub async fn send(self: &Arc<Self>, request: Request<Body>) -> Result<Response<Body>, Refusal> {
        let mut pooled = match poll_fn(|cx| Poll::Ready(self.reuse(cx))).await {
            Some(pooled) => pooled,
            None => Box::pin(self.connect()).await.map_err(|error| self.explain(&*error))?,
        };

        let has_body = !hyper::body::Body::is_end_stream(request.body());
        let mut answer = pin!(pooled.sender.send_request(request));
        let answer = poll_fn(|cx| {
            pooled.drive(cx);
            answer.as_mut().poll(cx)
        });
        let response = answer.await.map_err(|error| self.explain(&error))?;

        // A server that refuses an upload unread may close the connection without saying so.
        let pool = (!has_body || response.status().is_success()).then(|| Arc::clone(self));
        Ok(response.map(|body| Download { body, pooled: Some(pooled), pool }.boxed_unsync()))
    }

    pub fn close_unused(&self) {
        locked(&self.idle).retain(|(_, last_used)| last_used.elapsed() < KEPT_FOR);
    }

    fn reuse(&self, cx: &mut Context<'_>) -> Option<Pooled> {
        loop {
            let (mut pooled, _) = locked(&self.idle).pop_back()?;
            // It finds out now if the server has hung up.
            pooled.drive(cx);
            if pooled.is_ready() {
                return Some(pooled);
            }
        }
    }

    async fn connect(&self) -> Result<Pooled, Failure> {
        let counted = Arc::clone(&self.count);
        let stream = (self.dial)().await?;

        let mut builder = http1::Builder::new();
        builder.max_buf_size(buffer_bytes(Arc::strong_count(&counted) - 1));
        let (sender, connection) = builder.handshake(stream).await?;
        Ok(Pooled { sender, connection: Some(Box::new(connection)), _counted: counted })
    }

    fn explain(&self, error: &(dyn std::error::Error + 'static)) -> Refusal {
        let root = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
        if let Some(of_the_body) = root.downcast_ref::<Refusal>() {
            return of_the_body.clone();
        }

        let advice =
            trust::advice(error, self.origin.host()).map(|advice| format!("; {advice}")).unwrap_or_default();
        Refusal::upstream(format!("the request to {} failed: {root}{advice}", self.origin.host()))
    }
}

impl Pooled {
    /// A failure reaches the request, or the body of its answer.
    fn drive(&mut self, cx: &mut Context<'_>) {
        self.connection.take_if(|connection| Pin::new(connection).poll(cx).is_ready());
    }

    /// Whether all of its last request has been sent, and all of the answer read.
    fn is_ready(&self) -> bool {
        self.connection.is_some() && self.sender.is_ready()
    }
}

/// The body of an answer, with the connection that it comes by.
struct Download {
    body: Incoming,
    pooled: Option<Pooled>,
    /// `None` if the connection must not be used again.
    pool: Option<Arc<Upstream>>,
}

impl hyper::body::Body for Download {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> NextFrame {
        let mut frame = Pin::new(&mut self.body).poll_frame(cx);
        if let (Poll::Pending, Some(pooled)) = (&frame, &mut self.pooled) {
            pooled.drive(cx);
            frame = Pin::new(&mut self.body).poll_frame(cx);
        }

        // Whoever reads the last byte may never ask again, and the connection must first come to rest.
        let is_whole = self.body.is_end_stream();
        if let Some(pooled) = self.pooled.as_mut().filter(|pooled| is_whole && !pooled.is_ready()) {
            pooled.drive(cx);
        }
        frame.map_err(|_| Refusal::upstream("R2's answer broke off").into())
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        if let Some((pooled, pool)) = self.pooled.take().filter(Pooled::is_ready).zip(self.pool.take()) {
            locked(&pool.idle).push_back((pooled, Instant::now()));
        }
    }
}
