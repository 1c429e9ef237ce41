//! An S3 server (s3s on a folder) behind a thin layer of R2's rules, and Cloudflare's API beside it. It shares no code with r2mint.

pub mod api;
mod mending;
mod rules;
mod token;
pub mod unknowns;
mod uploads;

use api::Api;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::{Request, Response};
use rules::{Caller, Decision, Rules};
use s3s::service::{S3Service, S3ServiceBuilder};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use unknowns::Unknowns;
use uploads::Uploads;

pub const ACCOUNT_ID: &str = "0a1b2c3d0a1b2c3d0a1b2c3d0a1b2c3d";
pub const ACCESS_KEY_ID: &str = "4e5f6a7b4e5f6a7b4e5f6a7b4e5f6a7b";
pub const SECRET: &str = "5ec2e75ec2e7c0ffee0badc0de0ddba11f00dfacefeedbeefcafe0123456789a";
/// The value of an API token that may manage the account's tokens.
pub const API_TOKEN: &str = "Made-up_api_token_0123456789abcdefghijKL";
/// A second parent, to rotate to.
pub const NEXT_ACCESS_KEY_ID: &str = "9c8d7e6f9c8d7e6f9c8d7e6f9c8d7e6f";
pub const NEXT_SECRET: &str = "2ec04d5ec2e7c0ffee0badc0de0ddba11f00dfacefeedbeefcafe0123456789b";

const SAMPLES: [&str; 10] = [
    "backups/nightly/db-01.sql",
    "media/photos/cat.jpg",
    "media/photos/été à Köln+1.jpg",
    "media/photos-private/passport.jpg",
    "reports/2026/annual report.pdf",
    "reports/2026/budget.xlsx",
    "uploads/inbox/scan-001.pdf",
    "uploads/users/42/avatar.png",
    "uploads/users/420/avatar.png",
    "website/public/index.html",
];

/// The state of the parent token and the server, which a test may change at any time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditions {
    pub is_revoked: bool,
    /// The parent keeps its ID, and has the next secret.
    pub is_rolled: bool,
    pub knows_next_parent: bool,
    pub is_object_level: bool,
    pub is_read_only: bool,
    pub clock_ahead_seconds: i64,
    /// Any valid token may do anything.
    pub enforces_nothing: bool,
    pub unknowns: Unknowns,
}

#[derive(Clone, Debug)]
pub struct Seen {
    pub method: String,
    pub path: String,
    /// The keys of DeleteObjects.
    pub listed_keys: Vec<String>,
    pub status: u16,
    /// Whether the request got past the token, the signature and the rules.
    pub was_allowed: bool,
}

/// Sees each request once it has taken effect. With `false`, its answer is lost.
type Watcher = Box<dyn FnMut(&Seen) -> bool + Send>;

#[derive(Clone)]
pub struct StandIn {
    pub url: String,
    pub root: PathBuf,
    pub conditions: Arc<Mutex<Conditions>>,
    pub uploads: Uploads,
    pub api: Arc<Mutex<Api>>,
    watcher: Arc<Mutex<Option<Watcher>>>,
    seen: Arc<Mutex<Vec<Seen>>>,
    is_stopped: Arc<AtomicBool>,
}

tokio::task_local! {
    /// s3s asks for a secret by access key alone, so the rest of the request reaches it this way.
    static CALLER: Arc<Caller>;
}

impl StandIn {
    /// Serves the folders in `root` as buckets. Port 0 picks a free one.
    pub fn start(root: &Path, port: u16) -> io::Result<Self> {
        let listener = std::net::TcpListener::bind(("127.0.0.1", port))?;
        listener.set_nonblocking(true)?;
        let url = format!("http://{}", listener.local_addr()?);
        let stand_in = Self {
            url,
            root: root.to_owned(),
            conditions: Arc::default(),
            uploads: Uploads::default(),
            api: Arc::default(),
            watcher: Arc::default(),
            seen: Arc::default(),
            is_stopped: Arc::default(),
        };
        let files = s3s_fs::FileSystem::new(root).map_err(|error| io::Error::other(format!("{error:?}")))?;
        let mut builder = S3ServiceBuilder::new(files);
        builder.set_auth(Rules(root.to_owned(), stand_in.uploads.clone()));
        builder.set_access(Rules(root.to_owned(), stand_in.uploads.clone()));
        let (service, served) = (builder.build(), stand_in.clone());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        std::thread::spawn(move || runtime.block_on(served.accept(listener, service)));
        Ok(stand_in)
    }

    /// Each sample object holds its own path.
    pub fn add_samples(&self) -> io::Result<()> {
        SAMPLES.iter().try_for_each(|path| self.put(path, path.as_bytes()))
    }

    pub fn put(&self, bucket_and_key: &str, content: &[u8]) -> io::Result<()> {
        let path = self.root.join(bucket_and_key);
        path.parent().map(std::fs::create_dir_all).transpose()?;
        std::fs::write(path, content)
    }

    pub fn take_requests(&self) -> Vec<Seen> {
        std::mem::take(&mut self.seen.lock().unwrap())
    }

    pub fn watch(&self, watcher: impl FnMut(&Seen) -> bool + Send + 'static) {
        *self.watcher.lock().unwrap() = Some(Box::new(watcher));
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        // Wakes the loop that waits for connections.
        let _ = std::net::TcpStream::connect(self.url.trim_start_matches("http://"));
    }

    async fn accept(self, listener: std::net::TcpListener, service: S3Service) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        while !self.is_stopped.load(Ordering::SeqCst) {
            let (stream, _) = listener.accept().await?;
            stream.set_nodelay(true)?;
            tokio::spawn(self.clone().serve(stream, service.clone()));
        }
        Ok(())
    }

    async fn serve(self, mut stream: tokio::net::TcpStream, service: S3Service) -> io::Result<u64> {
        let answer = hyper::service::service_fn(move |request| self.clone().answer(service.clone(), request));
        let connection = hyper_util::rt::TokioIo::new(&mut stream);
        let http = hyper::server::conn::http1::Builder::new();
        http.serve_connection(connection, answer).await.map_err(io::Error::other)?;

        // Closing on an unread body resets the connection, and Windows then drops the answer: RFC 9112, 9.6.
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    }

    async fn answer(self, service: S3Service, request: Request<Incoming>) -> io::Result<Response<s3s::Body>> {
        let conditions = *self.conditions.lock().unwrap();
        let now = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(conditions.clock_ahead_seconds);
        let (method, uri) = (request.method().to_string(), request.uri().clone());

        let caller = token::identify(&request, &self.api.lock().unwrap(), conditions, now);
        let (mut response, decision) = match caller {
            _ if uri.path().starts_with(api::BASE_PATH) => {
                (self.answer_as_api(request, now).await?, Decision::default())
            }
            Ok(_) if self.would_replace_by_copy(&request) => {
                let body = "<Error><Code>PreconditionFailed</Code></Error>".to_owned();
                (Response::builder().status(412).body(body.into()).unwrap(), Decision::default())
            }
            Ok(caller) => {
                let caller = Arc::new(caller);
                let served = CALLER.scope(Arc::clone(&caller), service.call(request.map(s3s::Body::from)));
                let mut response = served.await.map_err(|error| io::Error::other(format!("{error:?}")))?;
                self.fix(&mut response, &uri, &caller);
                (response, caller.decision())
            }
            Err((status, code, message)) => {
                let body = format!("<Error><Code>{code}</Code><Message>{message}</Message></Error>");
                (Response::builder().status(status).body(body.into()).unwrap(), Decision::default())
            }
        };
        let date = now.strftime("%a, %d %b %Y %H:%M:%S GMT").to_string();
        response.headers_mut().insert("date", date.parse().unwrap());

        let Decision { was_allowed, listed_keys, .. } = decision;
        let status = response.status().as_u16();
        let seen = Seen { method, path: uri.path().to_owned(), listed_keys, status, was_allowed };
        let is_delivered = self.watcher.lock().unwrap().as_mut().is_none_or(|watcher| watcher(&seen));
        self.seen.lock().unwrap().push(seen);
        if is_delivered { Ok(response) } else { Err(io::ErrorKind::ConnectionReset.into()) }
    }

    fn would_replace_by_copy(&self, request: &Request<Incoming>) -> bool {
        let target = percent_encoding::percent_decode_str(request.uri().path()).decode_utf8_lossy();
        request.headers().contains_key("cf-copy-destination-if-none-match")
            && self.root.join(target.trim_start_matches('/')).is_file()
    }

    async fn answer_as_api(
        &self,
        request: Request<Incoming>,
        now: jiff::Timestamp,
    ) -> io::Result<Response<s3s::Body>> {
        let (head, body) = request.into_parts();
        let body = body.collect().await.map_err(io::Error::other)?.to_bytes();
        let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();

        let call = api::Call {
            method: head.method.to_string(),
            uri: head.uri.clone(),
            host: header("host").to_owned(),
            bearer: header("authorization").trim_start_matches("Bearer ").to_owned(),
            content_type: header("content-type").to_owned(),
            body: serde_json::from_slice(&body).unwrap_or_default(),
        };
        let (status, text) = self.api.lock().unwrap().answer(call, now);
        Ok(Response::builder()
            .status(status)
            .header("content-type", "application/json")
            .body(text.into())
            .unwrap())
    }

    fn fix(&self, response: &mut Response<s3s::Body>, uri: &hyper::Uri, caller: &Caller) {
        let Decision { action, was_allowed, refused_keys, .. } = caller.decision();
        let bucket = uri.path().trim_matches('/');
        let query = |name| token::query_value(uri, name).unwrap_or_default();
        let xml = String::from_utf8_lossy(&response.body().bytes().unwrap_or_default()).into_owned();

        match (action.as_str(), response.status().as_u16()) {
            ("ListObjectsV1" | "ListObjectsV2", 200) => {
                let shown = mending::only_keys(&xml, |key| caller.is_shown(key));
                *response.body_mut() = mending::listing(&shown, &self.root.join(bucket)).into();
            }
            ("ListMultipartUploads", 501) if was_allowed => {
                *response = Response::new(self.uploads.listing(bucket, &query("prefix")).into());
            }
            ("DeleteObjects", 200) => {
                *response.body_mut() = mending::with_refusals(&xml, &refused_keys).into()
            }
            ("CreateMultipartUpload", 200) => self.uploads.open(&xml),
            ("AbortMultipartUpload" | "CompleteMultipartUpload", 200..300) => {
                self.uploads.close(&query("uploadId"))
            }
            _ => {}
        }
    }
}
