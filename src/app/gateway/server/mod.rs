//! The HTTP server behind the gateway and the refresh endpoint.

use crate::{Error, Result};
use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body as _, Bytes, Incoming};
use hyper::header::{CONNECTION, CONTENT_TYPE, EXPECT, HeaderValue};
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{Semaphore, oneshot};
use tokio::time::timeout;

const MOST_HEADER_BYTES: usize = 32 * 1024;
const MOST_HEADERS: usize = 200;
/// Each may need a second one to R2, and a process may usually open 1,024 files. More wait their turn.
const MOST_CONNECTIONS: usize = 400;
/// For a request's head, and between requests.
const IDLE_TIME: Duration = Duration::from_secs(30);
/// For each direction of a connection.
pub(crate) const BUFFER_BYTES: usize = 128 * 1024;
const LINGER_SILENCE: Duration = Duration::from_secs(2);

pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;
pub(crate) type Body = UnsyncBoxBody<Bytes, Failure>;

pub(crate) trait Handler: Send + Sync + 'static {
    fn answer(&self, request: Request<Incoming>) -> impl Future<Output = Response<Body>> + Send;
}

pub(crate) fn whole_body(bytes: impl Into<Bytes>) -> Body {
    Full::new(bytes.into()).map_err(Failure::from).boxed_unsync()
}

pub(crate) fn response(status: StatusCode, content_type: &'static str, text: String) -> Response<Body> {
    let mut response = Response::new(whole_body(text));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

/// Dropping it closes the port and every connection.
pub(crate) struct Server {
    pub port: u16,
    /// The thread ends once the sender is gone.
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A thread that has panicked has stopped too.
            let _ = thread.join();
        }
    }
}

/// Starts serving on a free port.
pub(crate) fn serve(handler: impl Handler) -> Result<Server> {
    let failure = |error| Error::outside(format!("cannot listen on loopback: {error}"), "try again");
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failure)?;
    let (port, listeners) = runtime.block_on(async { listen() }).map_err(failure)?;

    let (handler, places) = (Arc::new(handler), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    for listener in listeners {
        runtime.spawn(accept(listener, Arc::clone(&handler), Arc::clone(&places)));
    }

    let (stop, stopped) = oneshot::channel();
    let serve_until_stopped = move || {
        let _ = runtime.block_on(stopped);
        // A mint or a name lookup that is under way ends by itself, and nobody waits for it.
        runtime.shutdown_background();
    };
    let thread = std::thread::Builder::new().spawn(serve_until_stopped).map_err(failure)?;
    Ok(Server { port, running: Some((stop, thread)) })
}

/// `localhost` may mean either address, so no other program must get the same port on the other.
fn listen() -> io::Result<(u16, Vec<TcpListener>)> {
    const BACKLOG: u32 = 1024;
    const ATTEMPTS: usize = 20;

    for _ in 0..ATTEMPTS {
        let four = TcpSocket::new_v4()?;
        four.bind((Ipv4Addr::LOCALHOST, 0).into())?;
        let port = four.local_addr()?.port();

        let six = TcpSocket::new_v6().and_then(|six| {
            six.bind((Ipv6Addr::LOCALHOST, port).into())?;
            six.listen(BACKLOG)
        });
        match six {
            Ok(six) => return Ok((port, vec![four.listen(BACKLOG)?, six])),
            Err(error) if error.kind() == ErrorKind::AddrInUse => {}
            // This system has no IPv6.
            Err(_) => return Ok((port, vec![four.listen(BACKLOG)?])),
        }
    }
    Err(ErrorKind::AddrInUse.into())
}

async fn accept(listener: TcpListener, handler: Arc<impl Handler>, places: Arc<Semaphore>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of files, most likely, until a connection ends.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let Ok(place) = Arc::clone(&places).acquire_owned().await else { return };

        let handler = Arc::clone(&handler);
        tokio::spawn(async move {
            converse(stream, &*handler).await;
            drop(place);
        });
    }
}

async fn converse(mut stream: TcpStream, handler: &impl Handler) {
    // Only speed depends on it.
    let _ = stream.set_nodelay(true);

    let service = hyper::service::service_fn(|request: Request<Incoming>| async {
        // hyper sends no `100 Continue` for an empty body, and old botocore then misreads the next answer.
        let must_close = request.headers().contains_key(EXPECT) && request.body().is_end_stream();

        let mut response = handler.answer(request).await;
        if must_close {
            response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        Ok::<_, Infallible>(response)
    });
    let outcome = hyper::server::conn::http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(IDLE_TIME)
        .max_header_size(MOST_HEADER_BYTES)
        .max_headers(MOST_HEADERS)
        .max_buf_size(BUFFER_BYTES)
        .serve_connection(TokioIo::new(&mut stream), service)
        .await;

    match outcome {
        // The answer broke off. A reset says so also to a client that was told no length.
        Err(error) if error.is_user() => drop(stream.set_zero_linger()),
        _ => drop(timeout(IDLE_TIME, linger(stream)).await),
    }
}

/// Closing with a body unread would reset the connection, and the client would never see why it was refused.
async fn linger(mut stream: TcpStream) {
    // The client may have gone.
    let _ = stream.shutdown().await;

    let mut ignored = vec![0; 16 * 1024];
    while let Ok(Ok(1..)) = timeout(LINGER_SILENCE, stream.read(&mut ignored)).await {}
}
