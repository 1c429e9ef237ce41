//! Sends signed S3 requests, and reads what comes back.

use super::call::{Call, Signer};
use super::http::{Http, Request};
use super::sigv4;
use super::xml::Element;
use crate::app::os::Cancel;
use crate::credential::endpoint::Origin;
use crate::{Error, Result, text};

/// What the server said, once it is known to be S3.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub status: u16,
    /// The error code. Empty for HEAD, whose answer has no body. A write may have one beside a 200.
    pub code: String,
    pub message: String,
    pub document: Option<Element>,
    pub clock_ahead: Option<i64>,
    pub etag: Option<String>,
    pub was_retried: bool,
}

impl Outcome {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn is_denied(&self) -> bool {
        self.status == 403 && matches!(self.code.as_str(), "" | "AccessDenied")
    }

    pub fn text_of(&self, name: &'static str) -> Option<&str> {
        self.document.as_ref()?.text_of(name)
    }

    /// `403 AccessDenied`.
    pub fn brief(&self) -> String {
        let code = if self.status == 200 { "OK" } else { &self.code };
        text::safe(&format!("{} {code}", self.status)).trim_end().chars().take(40).collect()
    }
}

pub(crate) struct Client {
    pub(super) http: Http,
    pub origin: Origin,
    /// Requests are dated this many seconds before our own time.
    pub clock_ahead: i64,
}

impl Client {
    pub fn check_not_cancelled(&self) -> Result<()> {
        self.http.check_not_cancelled()
    }

    pub fn new(origin: &Origin, cancel: Cancel) -> Result<Self> {
        Ok(Self { http: Http::new(origin, cancel)?, origin: origin.clone(), clock_ahead: 0 })
    }

    /// Signs in the `Authorization` header, the route that is known to work with temporary credentials.
    pub fn send(&self, signer: Signer<'_>, call: &Call) -> Result<Outcome> {
        let reply = self.http.send(|| {
            let now = jiff::Timestamp::now();
            let time = now.checked_sub(jiff::SignedDuration::from_secs(self.clock_ahead)).unwrap_or(now);
            Ok(Request {
                method: call.method,
                url: call.url(self.origin.url()),
                headers: call.signed_headers(signer, self.origin.host(), &sigv4::time_of(time))?,
                body: call.body.clone().into_bytes(),
            })
        })?;

        let document = Element::parse(&reply.body);
        let error = document.as_ref().and_then(|root| error_in(root, call, reply.is_success()));
        let part = |name| error.and_then(|error| error.text_of(name)).unwrap_or_default().trim().to_owned();
        let (code, message) = (part("Code"), part("Message"));
        let is_page = reply.body.trim_ascii_start().get(..5).is_some_and(|start| {
            start.eq_ignore_ascii_case(b"<html") || start.eq_ignore_ascii_case(b"<!doc")
        });
        let lacks_error = !reply.is_success() && error.is_none() && call.method != "HEAD";
        // An object may well be a web page, but a probe reads just its first byte.
        if lacks_error || is_page {
            return Err(self.http.foreign(&reply, "S3"));
        }
        let outcome = Outcome {
            status: reply.status,
            code,
            message,
            document,
            clock_ahead: reply.clock_ahead,
            etag: reply.etag.clone(),
            was_retried: reply.was_retried,
        };
        if reply.is_busy() {
            let message = format!("{} is busy or failing: {}", self.origin.host(), outcome.brief());
            return Err(Error::outside(message, reply.when_to_retry()));
        }
        Ok(outcome)
    }
}

/// What a GET returns with success is an object, whatever it looks like.
fn error_in<'a>(root: &'a Element, call: &Call, is_success: bool) -> Option<&'a Element> {
    match root.name.as_str() {
        _ if is_success && call.method == "GET" => None,
        "Error" => Some(root),
        "DeleteResult" => root.all("Error").next(),
        _ => None,
    }
}
