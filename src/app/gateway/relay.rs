//! Signs a request anew for R2, and makes R2's answer fit for the client.

use super::body::{Body, whole_body};
use super::refusal::{Refusal, error_document};
use super::target::Target;
use super::upload::read_whole;
use crate::app::r2::encoding::encoded_query;
use crate::app::r2::sigv4::{self, Canonical, DATE_HEADER, PAYLOAD_HEADER, Signer, TOKEN_HEADER};
use crate::app::r2::xml::Element;
use crate::credential::{Credential, Origin, REGION};
use hyper::header::{
    self, AUTHORIZATION, CONNECTION, CONTENT_ENCODING, CONTENT_LENGTH, HOST, HeaderName, HeaderValue,
    TRANSFER_ENCODING,
};
use hyper::http::request::Parts;
use hyper::{HeaderMap, Request, Response, Version};

const LARGEST_ERROR_BYTES: usize = 1 << 20;

/// They are about one connection. hyper answers `Expect` itself, once the body is wanted.
static HOP_HEADERS: [HeaderName; 9] = [
    CONNECTION,
    HeaderName::from_static("keep-alive"),
    header::PROXY_AUTHENTICATE,
    header::PROXY_AUTHORIZATION,
    HeaderName::from_static("proxy-connection"),
    header::TE,
    TRANSFER_ENCODING,
    header::UPGRADE,
    header::EXPECT,
];
const LINK_PARAMETERS: [&str; 8] = [
    "X-Amz-Algorithm",
    "X-Amz-Content-Sha256",
    "X-Amz-Credential",
    "X-Amz-Date",
    "X-Amz-Expires",
    "X-Amz-Security-Token",
    "X-Amz-Signature",
    "X-Amz-SignedHeaders",
];

pub(super) fn signed_request(
    mut head: Parts,
    body: Body,
    target: &Target,
    origin: &Origin,
    credential: &Credential,
) -> Result<Request<Body>, Refusal> {
    let is_of_link = |name: &str| LINK_PARAMETERS.iter().any(|known| known.eq_ignore_ascii_case(name));
    let (path, query) =
        (target.path(), encoded_query(target.query.iter().filter(|(name, _)| !is_of_link(name))));
    let url = [path.as_str(), if query.is_empty() { "" } else { "?" }, &query].concat();
    head.uri = url.parse().map_err(|_| Refusal::bad_request("InvalidURI", "the address is too long"))?;
    head.version = Version::HTTP_11;

    let time = sigv4::time_now();
    let headers = &mut head.headers;
    headers.insert(HOST, header_value(origin.host())?);
    headers.insert(DATE_HEADER, header_value(&time)?);
    headers.insert(TOKEN_HEADER, header_value(credential.session_token())?);

    let signed_names = names_to_sign(headers);
    let payload = headers.get(PAYLOAD_HEADER).and_then(|payload| payload.to_str().ok()).unwrap_or_default();
    let method = head.method.as_str();
    let request =
        Canonical { method, path: &path, query: &query, headers, signed_names: &signed_names, payload };

    let signer = Signer::new(credential.secret_access_key(), &time, REGION);
    let authorization = signer.authorization(credential.access_key_id(), &request);
    headers.insert(AUTHORIZATION, header_value(&authorization)?);
    Ok(Request::from_parts(head, body))
}

/// Not `Accept-Encoding` and its like, which a proxy or Cloudflare's edge may change.
fn names_to_sign(headers: &HeaderMap) -> String {
    let mut names: Vec<&str> = headers.keys().map(|name| name.as_str()).collect();
    names.retain(|name| {
        matches!(*name, "host" | "content-md5" | "content-type") || name.starts_with("x-amz-")
    });
    names.sort_unstable();
    names.join(";")
}

fn header_value(text: &str) -> Result<HeaderValue, Refusal> {
    HeaderValue::try_from(text).map_err(|_| Refusal::upstream("the credential does not fit in a header"))
}

/// `signed_names` are those of a request's signature. An answer has none.
pub(super) fn remove_hop_headers(headers: &mut HeaderMap, signed_names: &str) {
    // Otherwise the holder of a link could shed a condition that it was signed with.
    let is_signed = |name: &str| signed_names.split(';').any(|signed| signed == name);
    let may_go = |name: &HeaderName| is_signed(CONNECTION.as_str()) || !is_signed(name.as_str());

    let listed =
        headers.get_all(CONNECTION).iter().flat_map(|value| value.as_bytes().split(|&byte| byte == b','));
    let named = listed.filter_map(|name| HeaderName::from_bytes(name.trim_ascii()).ok());
    for name in named.filter(may_go).collect::<Vec<_>>() {
        headers.remove(name);
    }

    // A length beside chunks is not the body's.
    if headers.contains_key(TRANSFER_ENCODING) {
        headers.remove(CONTENT_LENGTH);
    }
    for name in &HOP_HEADERS {
        headers.remove(name);
    }
}

/// Returns the answer and its error code.
///
/// An S3 error may quote the request, and so the session token, which must not outlive the command.
pub(super) async fn screened_error(
    response: Response<Body>,
    credential: &Credential,
) -> Result<(Response<Body>, String), Refusal> {
    let (mut head, body) = response.into_parts();
    let body = read_whole(body, LARGEST_ERROR_BYTES).await;
    let body = body.map_err(|_| Refusal::upstream(format!("the answer {} broke off", head.status)))?;

    let document = Element::parse(&body);
    let part = |name| document.as_ref().and_then(|root| root.text_of(name)).unwrap_or_default().trim();
    let code: String = part("Code").chars().filter(char::is_ascii_alphanumeric).take(40).collect();

    // Only an answer about the credential has cause to quote it.
    let is_about_credential = matches!(head.status.as_u16(), 400 | 401 | 403);
    let is_unreadable =
        is_about_credential && head.headers.contains_key(CONTENT_ENCODING) && !body.is_empty();
    if !is_unreadable && !may_quote(&String::from_utf8_lossy(&body), credential) {
        return Ok((Response::from_parts(head, whole_body(body)), code));
    }

    let message =
        Some(part("Message")).filter(|message| !message.is_empty() && !may_quote(message, credential));
    let xml = error_document(
        &code,
        message.unwrap_or("r2mint gateway: R2's message is withheld, since it may hold the session token"),
    );
    head.headers.remove(CONTENT_LENGTH);
    head.headers.remove(CONTENT_ENCODING);
    Ok((Response::from_parts(head, whole_body(xml)), code))
}

/// `CanonicalRequestBytes` holds the token in hex.
fn may_quote(text: &str, credential: &Credential) -> bool {
    const TELLING_LENGTH: usize = 24;

    let token = credential.session_token();
    text.contains("CanonicalRequest") || text.contains(token.get(..TELLING_LENGTH).unwrap_or(token))
}
