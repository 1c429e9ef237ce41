//! Every request goes through here: time-outs, a size cap, retries, and no redirects.

use super::{proxy, trust};
use crate::app::os::{self, Cancel};
use crate::credential::endpoint::Origin;
use crate::policy::{Ttl, spell_out};
use crate::secret::Secret;
use crate::{Error, Result};
use std::time::Duration;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(8);
const TOTAL_TIMEOUT_SECONDS: u64 = 20;
const IN_PASSING_SECONDS: u64 = 2;
/// A full page of the longest keys, every byte escaped, fits.
const MAX_ANSWER_BYTES: u64 = 8 << 20;
const BACK_OFF_MILLISECONDS: [u64; 3] = [250, 750, 2000];
const LONGEST_RETRY_AFTER_SECONDS: u64 = 15;

pub(super) struct Request {
    pub method: &'static str,
    pub url: String,
    pub headers: Vec<(&'static str, Secret)>,
    pub body: Vec<u8>,
}

pub(super) struct Reply {
    pub status: u16,
    pub body: zeroize::Zeroizing<Vec<u8>>,
    /// How far the local clock is ahead of the `Date` header, in seconds.
    pub clock_ahead: Option<i64>,
    pub etag: Option<String>,
    /// An earlier attempt failed, and may have taken effect all the same.
    pub was_retried: bool,
    retry_after: Option<u64>,
}

impl Reply {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn is_busy(&self) -> bool {
        self.status == 429 || (self.status >= 500 && self.status != 501)
    }

    /// What to do about an answer that is still busy after the retries.
    pub fn when_to_retry(&self) -> String {
        self.retry_after.map_or("try again later".into(), |wait| format!("try again in {}", spell_out(wait)))
    }
}

#[derive(Clone)]
pub(super) struct Http {
    agent: ureq::Agent,
    host: String,
    /// Where its connections go.
    destination: Origin,
    timeout_seconds: u64,
    may_retry: bool,
    cancel: Cancel,
}

impl Http {
    pub fn new(origin: &Origin, cancel: Cancel) -> Result<Self> {
        let (timeout_seconds, destination) =
            (timeout_seconds(TOTAL_TIMEOUT_SECONDS)?, super::demo::destination_of(origin)?);

        let tls = TlsConfig::builder()
            .root_certs(roots_for(&destination)?)
            .unversioned_rustls_crypto_provider(trust::crypto());
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(proxy::for_origin(&destination)?.map(|proxy| proxy.for_ureq))
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .user_agent(concat!("r2mint/", env!("CARGO_PKG_VERSION")));
        Ok(Self {
            agent: config.build().new_agent(),
            host: origin.host().to_owned(),
            destination,
            timeout_seconds,
            may_retry: true,
            cancel,
        })
    }

    pub fn cancelled_by(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    pub fn in_passing(self) -> Self {
        Self { timeout_seconds: self.timeout_seconds.min(IN_PASSING_SECONDS), may_retry: false, ..self }
    }

    pub fn check_not_cancelled(&self) -> Result<()> {
        self.cancel.check()
    }

    /// `build` runs again for each attempt, so that each has a fresh signature.
    pub fn send(&self, build: impl Fn() -> Result<Request>) -> Result<Reply> {
        self.send_while(Reply::is_busy, build)
    }

    /// For a request that must not take effect twice. Only 429 says that it has not.
    pub fn send_at_most_once(&self, build: impl Fn() -> Result<Request>) -> Result<Reply> {
        self.send_while(|reply| reply.status == 429, build)
    }

    fn send_while(
        &self,
        is_worth_retrying: fn(&Reply) -> bool,
        build: impl Fn() -> Result<Request>,
    ) -> Result<Reply> {
        let mut pauses = BACK_OFF_MILLISECONDS.into_iter().map(Duration::from_millis);
        let mut was_retried = false;
        loop {
            self.cancel.check()?;
            let reply = self.attempt(build()?).map_err(|error| self.explain(&error))?;
            if (300..400).contains(&reply.status) {
                let message =
                    format!("{} answered {} with a redirect, which is not followed", self.host, reply.status);
                return Err(Error::outside(
                    message,
                    "check the endpoint, and any proxy or sign-in page in the way",
                ));
            }
            let asked = reply.retry_after.unwrap_or(0);
            match pauses.next().filter(|_| self.may_retry) {
                Some(pause) if is_worth_retrying(&reply) && asked <= LONGEST_RETRY_AFTER_SECONDS => {
                    self.cancel.sleep(pause.max(Duration::from_secs(asked)))?;
                    was_retried = true;
                }
                _ => return Ok(Reply { was_retried, ..reply }),
            }
        }
    }

    fn attempt(&self, request: Request) -> Result<Reply, ureq::Error> {
        let path = request.url.splitn(4, '/').nth(3).unwrap_or_default();
        let url = format!("{}/{path}", self.destination.url());
        let mut builder =
            ureq::http::Request::builder().method(request.method).uri(url).header("host", &self.host);
        for (name, value) in &request.headers {
            builder = builder.header(*name, value.expose());
        }
        // A server that refuses before it reads the body hangs up, and the next request would race that.
        if !request.body.is_empty() {
            builder = builder.header("connection", "close");
        }

        let mut response = match request.method {
            "PUT" | "POST" => self.run(builder.body(request.body)?)?,
            _ => self.run(builder.body(())?)?,
        };

        // A header that cannot be read counts as absent: the usual pause applies, and the local clock.
        let header = |name| response.headers().get(name).and_then(|value| value.to_str().ok());
        let time = |text| Some(jiff::fmt::rfc2822::parse(text).ok()?.timestamp().as_second());
        let server_time = header("date").and_then(time);
        let wait_until =
            |text| Some((time(text)? - server_time.unwrap_or_else(os::now)).max(0).unsigned_abs());
        let retry_after =
            header("retry-after").and_then(|text| text.trim().parse().ok().or_else(|| wait_until(text)));
        let clock_ahead = server_time.map(|theirs| os::now() - theirs);
        let etag = header("etag").map(str::to_owned);

        let body = response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec()?;
        Ok(Reply {
            status: response.status().as_u16(),
            body: body.into(),
            clock_ahead,
            etag,
            was_retried: false,
            retry_after,
        })
    }

    fn run(
        &self,
        request: ureq::http::Request<impl ureq::AsSendBody>,
    ) -> Result<ureq::http::Response<ureq::Body>, ureq::Error> {
        let timeout = Duration::from_secs(self.timeout_seconds);
        self.agent.run(self.agent.configure_request(request).timeout_global(Some(timeout)).build())
    }

    fn explain(&self, error: &ureq::Error) -> Error {
        use std::io::ErrorKind::{ConnectionReset, UnexpectedEof};
        let host = &self.host;
        let message = match error {
            ureq::Error::Timeout(ureq::Timeout::Connect) => format!("connecting to {host} timed out"),
            ureq::Error::Timeout(_) => {
                format!("the request to {host} timed out after {}", spell_out(self.timeout_seconds))
            }
            ureq::Error::BodyExceedsLimit(_) => format!("the answer from {host} is over the limit of 8 MiB"),
            ureq::Error::Io(cause) if matches!(cause.kind(), UnexpectedEof | ConnectionReset) => {
                format!("the answer from {host} was cut off")
            }
            ureq::Error::Io(cause) => format!("cannot reach {host}: {cause}"),
            other => format!("cannot reach {host}: {other}"),
        };

        let advice = match error {
            ureq::Error::Io(cause) => trust::advice(cause, host),
            ureq::Error::Rustls(cause) => trust::advice(cause, host),
            _ => None,
        };
        let usual = "check the network, the endpoint and HTTPS_PROXY, then try again";
        Error::outside(message, advice.as_deref().unwrap_or(usual))
    }

    /// The error for an answer that is not the protocol's, such as a proxy's own page.
    pub fn foreign(&self, reply: &Reply, protocol: &str) -> Error {
        let start = String::from_utf8_lossy(&reply.body[..reply.body.len().min(512)]).to_ascii_lowercase();
        let what = if start.contains("<html") || start.contains("<!doctype html") {
            "an HTML page"
        } else if start.is_empty() {
            "an empty body"
        } else {
            "a damaged or cut-off body"
        };
        let help = if reply.is_busy() {
            reply.when_to_retry()
        } else {
            "check the endpoint, and any proxy in the way".into()
        };
        Error::outside(format!("{} answered {} with {what}, not {protocol}", self.host, reply.status), help)
    }
}

fn roots_for(origin: &Origin) -> Result<RootCerts> {
    let roots = if origin.url().starts_with("https://") { trust::roots()? } else { None };
    Ok(match roots {
        Some(roots) => roots.iter().map(|root| Certificate::from_der(root).to_owned()).into(),
        None => RootCerts::PlatformVerifier,
    })
}

pub(crate) fn timeout_seconds(default: u64) -> Result<u64> {
    const VARIABLE: &str = "R2MINT_TIMEOUT";

    let Some(text) = os::variable(VARIABLE) else { return Ok(default) };
    let unreadable = |_| Error::new(format!("{VARIABLE} is not a duration"), "write it like 45s or 2m");
    text.to_string_lossy().parse().map(Ttl::seconds).map_err(unreadable)
}
