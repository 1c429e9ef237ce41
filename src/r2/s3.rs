//! Signed S3 requests and presigned URLs, always path-style.

use super::encoding::{PATH, QUERY};
use super::http::{Cancel, Http, Request};
use super::xml::Element;
use crate::credential::{Credential, Origin, Parent, REGION};
use crate::secret::Secret;
use crate::{Error, Result, text};
use aws_sigv4::http_request::{
    PayloadChecksumKind, PercentEncodingMode, SignableBody, SignableRequest, SignatureLocation,
    SigningInstructions, SigningSettings, UriPathNormalizationMode,
};
use percent_encoding::utf8_percent_encode;
use std::time::{Duration, SystemTime};

/// Whose keys sign a request.
#[derive(Clone, Copy)]
pub(super) enum Signer<'a> {
    Parent(&'a Parent),
    Temporary(&'a Credential),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Call {
    pub method: &'static str,
    pub bucket: String,
    pub key: String,
    pub query: Vec<(&'static str, String)>,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

impl Call {
    pub fn new(method: &'static str, bucket: &str, key: &str) -> Self {
        Self { method, bucket: bucket.to_owned(), key: key.to_owned(), ..Self::default() }
    }

    pub fn query(mut self, name: &'static str, value: &str) -> Self {
        self.query.push((name, value.to_owned()));
        self
    }

    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned()));
        self
    }

    pub fn body(self, body: &str) -> Self {
        Self { body: body.to_owned(), ..self }
    }

    fn own_headers(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.headers.iter().map(|(name, value)| (*name, value.as_str()))
    }

    fn url(&self, endpoint: &str) -> String {
        let slash = if self.key.is_empty() { "" } else { "/" };
        let mut url = format!("{endpoint}/{}{slash}{}", self.bucket, utf8_percent_encode(&self.key, PATH));
        for (index, (name, value)) in self.query.iter().enumerate() {
            url += &format!(
                "{}{name}={}",
                if index == 0 { '?' } else { '&' },
                utf8_percent_encode(value, QUERY)
            );
        }
        url
    }
}

/// What the server said, once it is known to be S3.
#[derive(Debug)]
pub(super) struct Outcome {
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

pub(super) struct Client {
    pub http: Http,
    pub origin: Origin,
}

impl Client {
    pub fn new(origin: &Origin, cancel: Cancel) -> Result<Self> {
        Ok(Self { http: Http::new(origin, cancel)?, origin: origin.clone() })
    }

    /// Signs in the `Authorization` header, the route that is known to work with temporary credentials.
    pub fn send(&self, signer: Signer<'_>, call: &Call) -> Result<Outcome> {
        let url = call.url(self.origin.url());
        let reply = self.http.send(|| {
            let signed = sign(signer, call, &url, None)?.into_parts().0;
            let own = call.own_headers().map(|(name, value)| (name, Secret::from(value)));
            let headers =
                own.chain(signed.iter().map(|header| (header.name(), header.value().into()))).collect();
            Ok(Request {
                method: call.method,
                url: url.clone(),
                headers,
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

/// A URL for one operation on one key, which ends when the credential does.
pub(super) fn presign(
    credential: &Credential,
    method: &'static str,
    key: &str,
    lifetime: u64,
) -> Result<Secret> {
    let call = Call::new(method, credential.bucket(), key);
    let url = call.url(credential.endpoint());
    let signed = sign(Signer::Temporary(credential), &call, &url, Some(Duration::from_secs(lifetime)))?;
    let call = signed.into_parts().1.iter().fold(call, |call, (name, value)| call.query(name, value));
    Ok(call.url(credential.endpoint()).into())
}

fn sign(
    signer: Signer<'_>,
    call: &Call,
    url: &str,
    presign_for: Option<Duration>,
) -> Result<SigningInstructions> {
    let (id, secret, token) = match signer {
        Signer::Parent(parent) => (parent.access_key_id(), parent.secret().expose(), None),
        Signer::Temporary(temporary) => (
            temporary.access_key_id(),
            temporary.secret_access_key(),
            Some(temporary.session_token().to_owned()),
        ),
    };
    let identity = aws_credential_types::Credentials::new(id, secret, token, None, "r2mint").into();
    let mut settings = SigningSettings::default();
    settings.percent_encoding_mode = PercentEncodingMode::Single;
    settings.uri_path_normalization_mode = UriPathNormalizationMode::Disabled;
    settings.expires_in = presign_for;
    let body = if presign_for.is_some() {
        settings.signature_location = SignatureLocation::QueryParams;
        SignableBody::UnsignedPayload
    } else {
        settings.payload_checksum_kind = PayloadChecksumKind::XAmzSha256;
        SignableBody::Bytes(call.body.as_bytes())
    };
    let failure = |error: &dyn std::fmt::Display| {
        Error::new(format!("cannot sign the request: {error}"), "check the key")
    };
    let parameters = aws_sigv4::sign::v4::SigningParams::builder()
        .identity(&identity)
        .region(REGION)
        .name("s3")
        .time(SystemTime::now())
        .settings(settings)
        .build()
        .map_err(|error| failure(&error))?;
    let request = SignableRequest::new(
        call.method,
        url,
        call.own_headers().map(|(name, value)| (name as &str, value)),
        body,
    );
    let signed = request.and_then(|request| aws_sigv4::http_request::sign(request, &parameters.into()));
    Ok(signed.map_err(|error| failure(&error))?.into_parts().0)
}
