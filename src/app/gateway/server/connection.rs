//! One client's connection, from the handshake to the way in which it is closed.

use super::Slot;
use super::slots::{STRANGERS_TIME, Slots, Taken};
use super::socket::Socket;
use crate::app::gateway::body::{Body, Failure, buffer_bytes, tapped};
use http_body_util::BodyExt;
use hyper::body::{Body as _, Incoming};
use hyper::header::{CONNECTION, EXPECT, HeaderValue};
use hyper::{Request, Response};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Clients wait in the system's queue.
    Unopened,
    Open,
    /// What has begun may finish.
    Closing,
}

/// What a server serves.
pub(crate) trait Responder: Send + Sync + 'static {
    /// A connection stays open only once its `slot` is trusted.
    fn answer(
        self: &Arc<Self>,
        request: Request<Body>,
        slot: &Slot,
    ) -> impl Future<Output = Response<Body>> + Send;

    fn files_for_each_client(&self) -> usize {
        2
    }

    /// Whether it asks a slot if its client has hung up.
    fn detects_hang_ups(&self) -> bool {
        false
    }

    /// It is called once a second.
    fn tidy(&self) {}
}

/// What every connection of one server needs.
pub(super) struct Shared<S> {
    pub service: Arc<S>,
    pub tls: Option<TlsAcceptor>,
    /// For a client that takes nothing of what it is sent.
    pub idle_timeout: Duration,
    pub slots: Arc<Slots>,
    pub phase: watch::Receiver<Phase>,
}

const MOST_HEADER_BYTES: usize = 32 * 1024;
const MOST_HEADERS: usize = 200;
/// For a handshake, for a request's head, and between requests.
const IDLE_TIME: Duration = Duration::from_secs(30);
const LINGER_SILENCE: Duration = Duration::from_secs(2);
/// An idle client does not notice that the server is stopping.
const LAST_LINGER_SILENCE: Duration = Duration::from_millis(100);

#[derive(PartialEq, Eq)]
enum Ending {
    Orderly,
    /// An answer may be under way, and a reset says that it broke off also to a client that was told no length.
    Reset,
}

pub(super) async fn serve(stream: TcpStream, slot: Taken, shared: Arc<Shared<impl Responder>>) {
    // With no file left for it, the client tries again.
    let Ok(mut stream) =
        (if shared.service.detects_hang_ups() { slot.watch_for_hang_up(stream) } else { Ok(stream) })
    else {
        return;
    };

    // A failure costs only speed.
    let _ = stream.set_nodelay(true);

    let whole_life = async {
        let ending =
            converse_securely(Socket::new(&mut stream, &slot, shared.idle_timeout), &slot, &shared).await;
        if ending == Ending::Orderly {
            let silence = if shared.is_closing() { LAST_LINGER_SILENCE } else { LINGER_SILENCE };
            let _ = timeout(IDLE_TIME, linger(Socket::new(&mut stream, &slot, shared.idle_timeout), silence))
                .await;
        }
        ending
    };
    let ending = tokio::select! {
        biased;
        ending = whole_life => ending,
        () = slot.dismissed() => Ending::Reset,
        () = stranger_outstays(&slot, &shared) => Ending::Reset,
    };

    if ending == Ending::Reset {
        // It fails only if the client has gone.
        let _ = stream.set_zero_linger();
    }
}

/// Only a client with the keys can keep the server from stopping.
async fn stranger_outstays(slot: &Slot, shared: &Shared<impl Responder>) {
    shared.closing().await;
    sleep(STRANGERS_TIME).await;
    if slot.is_known() {
        std::future::pending::<()>().await;
    }
}

async fn converse_securely(socket: Socket<'_>, slot: &Slot, shared: &Shared<impl Responder>) -> Ending {
    // Boxed, so that a connection has room for only one of the two.
    let Some(tls) = &shared.tls else { return Box::pin(converse(socket, slot, shared)).await };

    let with_tls = async {
        match timeout(IDLE_TIME, tls.accept(socket)).await {
            Ok(Ok(secured)) => converse(secured, slot, shared).await,
            _ => Ending::Orderly,
        }
    };
    Box::pin(with_tls).await
}

async fn converse(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    slot: &Slot,
    shared: &Shared<impl Responder>,
) -> Ending {
    let service = hyper::service::service_fn(|request| answer(request, slot, shared));
    let connection = hyper::server::conn::http1::Builder::new()
        .timer(TokioTimer::new())
        .half_close(true)
        .header_read_timeout(IDLE_TIME)
        .max_header_size(MOST_HEADER_BYTES)
        .max_headers(MOST_HEADERS)
        .max_buf_size(buffer_bytes(shared.slots.taken()))
        .serve_connection(TokioIo::new(stream), service);

    let mut connection = pin!(connection);
    let outcome = tokio::select! {
        biased;
        outcome = connection.as_mut() => outcome,
        () = shared.closing() => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };

    match outcome {
        Err(error) if !error.is_parse() && !error.is_timeout() && !error.is_incomplete_message() => {
            Ending::Reset
        }
        _ => Ending::Orderly,
    }
}

async fn answer(
    request: Request<Incoming>,
    slot: &Slot,
    shared: &Shared<impl Responder>,
) -> Result<Response<Body>, Infallible> {
    // hyper sends no `100 Continue` for an empty body, and old botocore then misreads the next answer.
    let is_empty = request.body().is_end_stream();
    let misses_continue = is_empty && request.headers().contains_key(EXPECT);

    let is_read = Arc::new(AtomicBool::new(is_empty));
    let request = request.map(|body| noting_its_end(body, Arc::clone(&is_read)));
    let mut response = slot.waits_for(shared.service.answer(request, slot)).await;

    // The client must be told, or it would send its next request where nobody reads.
    let is_unusable = misses_continue || !is_read.load(Ordering::Relaxed);
    if is_unusable || !slot.is_known() || shared.slots.is_crowded() {
        response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
    }
    Ok(response)
}

fn noting_its_end(body: Incoming, is_read: Arc<AtomicBool>) -> Body {
    tapped(body.map_err(Failure::from).boxed_unsync(), move |step| {
        is_read.fetch_or(step.is_last, Ordering::Relaxed);
        Ok(())
    })
}

/// Closing with a body unread would reset the connection, and the client would never see why it was refused.
async fn linger(mut stream: Socket<'_>, silence: Duration) {
    // The client may have gone.
    let _ = stream.shutdown().await;

    let mut ignored = vec![0; 16 * 1024];
    while let Ok(Ok(1..)) = timeout(silence, stream.read(&mut ignored)).await {}
}

impl<S> Shared<S> {
    pub async fn reaches(&self, is_reached: impl Fn(Phase) -> bool) {
        // It fails only once the server is gone.
        let _ = self.phase.clone().wait_for(|phase| is_reached(*phase)).await;
    }

    fn is_closing(&self) -> bool {
        *self.phase.borrow() == Phase::Closing
    }

    pub async fn closing(&self) {
        self.reaches(|phase| phase == Phase::Closing).await;
    }
}
