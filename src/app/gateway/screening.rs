//! Makes an error of R2's fit for the client.

use super::body::{Body, whole_body};
use super::refusal::{Refusal, error_document};
use super::upload::read_whole;
use crate::app::r2::xml::Element;
use crate::credential::Credential;
use hyper::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use hyper::{HeaderMap, Response};
use std::io::Read;

const LARGEST_ERROR_BYTES: usize = 1 << 20;

pub(super) struct Answer {
    pub response: Response<Body>,
    /// S3's error code, if there is one.
    pub code: String,
    /// The error names the session token.
    pub blames_token: bool,
}

/// An S3 error may quote the request, and so the session token, which must not outlive the command.
pub(super) async fn screened_error(
    response: Response<Body>,
    credential: &Credential,
) -> Result<Answer, Refusal> {
    let (mut head, body) = response.into_parts();
    let body = read_whole(body, LARGEST_ERROR_BYTES).await;
    let body = body.map_err(|_| Refusal::upstream(format!("the answer {} broke off", head.status)))?;

    let text = unpacked(&body, &head.headers);
    let document = text.as_deref().and_then(Element::parse);
    let part = |name| document.as_ref().and_then(|root| root.text_of(name)).unwrap_or_default().trim();
    let code: String = part("Code").chars().filter(char::is_ascii_alphanumeric).take(40).collect();

    let blames_token = code == "InvalidArgument" && part("Message").contains("X-Amz-Security-Token");

    // Only an answer about the credential has cause to quote it.
    let is_about_credential = matches!(head.status.as_u16(), 400 | 401 | 403);
    let is_unreadable = is_about_credential && text.is_none();
    if !is_unreadable && !may_quote(&String::from_utf8_lossy(text.as_deref().unwrap_or(&body)), credential) {
        return Ok(Answer { response: Response::from_parts(head, whole_body(body)), code, blames_token });
    }

    let message =
        Some(part("Message")).filter(|message| !message.is_empty() && !may_quote(message, credential));
    let xml = error_document(
        &code,
        message
            .unwrap_or("R2's message is withheld by r2mint's gateway, since it may hold the session token"),
    );
    head.headers.remove(CONTENT_LENGTH);
    head.headers.remove(CONTENT_ENCODING);
    Ok(Answer { response: Response::from_parts(head, whole_body(xml)), code, blames_token })
}

/// `None` if it cannot be unpacked, or would be too large.
fn unpacked(body: &[u8], headers: &HeaderMap) -> Option<Vec<u8>> {
    let codings =
        headers.get_all(CONTENT_ENCODING).iter().map(|coding| coding.as_bytes().to_ascii_lowercase());
    let reader: Box<dyn Read> = match &codings.collect::<Vec<_>>().join(&b',')[..] {
        _ if body.is_empty() => Box::new(body),
        b"" | b"identity" => Box::new(body),
        b"gzip" => Box::new(flate2::read::MultiGzDecoder::new(body)),
        b"deflate" => Box::new(flate2::read::ZlibDecoder::new(body)),
        _ => return None,
    };

    let mut text = Vec::new();
    reader.take(LARGEST_ERROR_BYTES as u64 + 1).read_to_end(&mut text).ok()?;
    (text.len() <= LARGEST_ERROR_BYTES).then_some(text)
}

/// `CanonicalRequestBytes` holds the token in hex.
fn may_quote(text: &str, credential: &Credential) -> bool {
    const TELLING_LENGTH: usize = 24;

    let token = credential.session_token();
    text.contains("CanonicalRequest") || text.contains(token.get(..TELLING_LENGTH).unwrap_or(token))
}
