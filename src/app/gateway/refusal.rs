//! The gateway's own answers, as S3 errors that a client can show.

use super::body::{self, Body};
use super::chunks::Flaw;
use crate::text::safe;
use hyper::{Response, StatusCode};
use quick_xml::escape::escape;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub status: StatusCode,
    pub code: &'static str,
    pub message: String,
    /// Nobody refused: the transfer broke off.
    pub is_break: bool,
}

impl Refusal {
    pub fn new(status: StatusCode, code: &'static str, message: impl AsRef<str>) -> Self {
        Self { status, code, message: safe(message.as_ref()), is_break: false }
    }

    pub fn denied(message: impl AsRef<str>) -> Self {
        Self::new(StatusCode::FORBIDDEN, "AccessDenied", message)
    }

    pub fn unknown_keys(message: &str) -> Self {
        Self::new(StatusCode::FORBIDDEN, "InvalidAccessKeyId", message)
    }

    pub fn bad_signature(message: &str) -> Self {
        Self::new(StatusCode::FORBIDDEN, "SignatureDoesNotMatch", message)
    }

    pub fn bad_request(code: &'static str, message: &str) -> Self {
        Self::new(StatusCode::BAD_REQUEST, code, message)
    }

    /// Clients try these again.
    pub fn upstream(message: impl AsRef<str>) -> Self {
        Self::new(StatusCode::BAD_GATEWAY, "InternalError", message).into_break()
    }

    /// Clients try this again too.
    pub fn unavailable(message: impl AsRef<str>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "ServiceUnavailable", message)
    }

    pub fn into_break(self) -> Self {
        Self { is_break: true, ..self }
    }

    pub fn to_response(&self) -> Response<Body> {
        let xml = error_document(self.code, &format!("r2mint gateway: {}", self.message));
        body::response(self.status, "application/xml", xml)
    }
}

pub(crate) fn error_document(code: &str, message: &str) -> String {
    let (code, message) = (escape(code), escape(message));
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?><Error><Code>{code}</Code><Message>{message}</Message></Error>"#
    )
}

impl From<Flaw> for Refusal {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::Framing => Self::bad_request("InvalidRequest", "the body's chunks are malformed"),
            Flaw::Signature => Self::bad_signature("a chunk of the body does not match its signature"),
            Flaw::Trailer => {
                Self::bad_request("MalformedTrailerError", "a trailer must be one checksum, as announced")
            }
            Flaw::Checksum => Self::bad_request("BadDigest", "the body does not match its checksum"),
            Flaw::Length => Self::bad_request("IncompleteBody", "the body is not as long as was announced"),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Refusal {}
