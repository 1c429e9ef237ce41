//! S3's answers as R2 words them. A refusal's own message is the cause, which R2 never gives.

use crate::app::gateway::body::{self, Body, whole_body};
use crate::app::gateway::refusal::{Refusal, error_document};
use hyper::header::{HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use percent_encoding::{CONTROLS, utf8_percent_encode};
use std::fmt::{Display, Write};

pub(super) const REASON_HEADER: &str = "x-r2mint-reason";

pub(super) type Outcome<T> = Result<T, Refusal>;
pub(super) type Answer = Outcome<Response<Body>>;

pub(super) fn refusal(status: u16, code: &'static str, cause: impl AsRef<str>) -> Refusal {
    Refusal::new(StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST), code, cause)
}

pub(super) fn invalid(cause: impl AsRef<str>) -> Refusal {
    refusal(400, "InvalidArgument", cause)
}

pub(super) fn not_implemented(what: impl Display) -> Refusal {
    refusal(501, "NotImplemented", format!("{what} is not implemented"))
}

pub(super) fn malformed_xml(cause: &str) -> Refusal {
    refusal(400, "MalformedXML", cause)
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        refusal(500, "InternalError", format!("the store has failed: {error}"))
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        refusal(500, "InternalError", format!("the store has failed: {error}"))
    }
}

/// Where R2 gives no cause, the body has none either, so that no app comes to rely on one.
pub(super) fn of_refusal(refusal: &Refusal) -> Response<Body> {
    let message = match refusal.code {
        "Unauthorized" => "Unauthorized",
        "AccessDenied" => "Access Denied",
        "SignatureDoesNotMatch" => {
            "The request signature we calculated does not match the signature you provided."
        }
        "InvalidArgument" if refusal.message.starts_with("the session token") => "X-Amz-Security-Token",
        "ExpiredRequest" => "Request has expired",
        "NoSuchKey" => "The specified key does not exist.",
        "NoSuchBucket" => "The specified bucket does not exist.",
        _ => &refusal.message,
    };
    with_reason(
        body::response(refusal.status, "application/xml", error_document(refusal.code, message)),
        refusal,
    )
}

pub(super) fn with_reason(mut response: Response<Body>, refusal: &Refusal) -> Response<Body> {
    set(&mut response, REASON_HEADER, utf8_percent_encode(&refusal.message, CONTROLS));
    response
}

pub(super) fn empty(status: StatusCode) -> Response<Body> {
    let mut response = Response::new(whole_body(""));
    *response.status_mut() = status;
    response
}

/// Every name and value is ours, or has come in a header, and so fits in one.
pub(super) fn set(response: &mut Response<Body>, name: &str, value: impl Display) {
    if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), HeaderValue::try_from(value.to_string())) {
        response.headers_mut().insert(name, value);
    }
}

/// An XML document that is being written.
pub(super) struct Xml {
    root: &'static str,
    text: String,
}

impl Xml {
    pub fn new(root: &'static str) -> Self {
        let text = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?><{root} xmlns="http://s3.amazonaws.com/doc/2006-03-01/">"#
        );
        Self { root, text }
    }

    pub fn add(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.group(name, |xml| xml.add_text(&value.to_string()))
    }

    pub fn add_some(&mut self, name: &str, value: Option<impl Display>) -> &mut Self {
        match value {
            Some(value) => self.add(name, value),
            None => self,
        }
    }

    pub fn group(&mut self, name: &str, fill: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.text.extend(["<", name, ">"]);
        fill(self).text.extend(["</", name, ">"]);
        self
    }

    /// A parser would turn a carriage return into a line feed, so control characters are written by number.
    pub fn add_text(&mut self, text: &str) -> &mut Self {
        for c in text.chars() {
            match c {
                '<' | '>' | '&' | '\0'..' ' => write!(self.text, "&#{};", u32::from(c)).unwrap_or_default(),
                _ => self.text.push(c),
            }
        }
        self
    }

    pub fn answer(&mut self) -> Answer {
        self.text.extend(["</", self.root, ">"]);
        Ok(body::response(StatusCode::OK, "application/xml", std::mem::take(&mut self.text)))
    }
}

fn moment(milliseconds: i64) -> jiff::Timestamp {
    jiff::Timestamp::from_millisecond(milliseconds).unwrap_or_default()
}

pub(super) fn xml_time(milliseconds: i64) -> String {
    format!("{:.3}", moment(milliseconds))
}

pub(super) fn http_time(milliseconds: i64) -> impl Display {
    moment(milliseconds).strftime("%a, %d %b %Y %H:%M:%S GMT")
}

pub(super) fn in_quotes(etag: &str) -> String {
    format!("\"{etag}\"")
}
