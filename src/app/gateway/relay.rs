//! Signs a request anew for R2, without what belongs to the client's connection or signature.

use super::body::Body;
use super::refusal::Refusal;
use super::target::Target;
use crate::app::mint::renewal::Lease;
use crate::app::r2::encoding::encoded_query;
use crate::app::r2::sigv4::{self, Canonical, DATE_HEADER, PAYLOAD_HEADER, TOKEN_HEADER};
use crate::credential::REGION;
use crate::credential::endpoint::Origin;
use hyper::header::{
    self, AUTHORIZATION, CONNECTION, CONTENT_LENGTH, HOST, HeaderName, HeaderValue, TRANSFER_ENCODING,
};
use hyper::http::request::Parts;
use hyper::{HeaderMap, Request, Version};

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
    lease: &Lease,
) -> Result<Request<Body>, Refusal> {
    let credential = &lease.credential;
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

    let signer = lease.last_signer.or_new(credential.secret_access_key(), &time, REGION);
    let authorization = signer.authorization(credential.access_key_id(), &request);
    headers.insert(AUTHORIZATION, header_value(&authorization)?);
    Ok(Request::from_parts(head, body))
}

/// Not `Accept-Encoding` and its like, which a proxy or Cloudflare's edge may change.
fn names_to_sign(headers: &HeaderMap) -> String {
    let mut names: Vec<&str> = headers.keys().map(|name| name.as_str()).collect();
    names.retain(|name| {
        matches!(*name, "host" | "content-md5" | "content-type" | "if-none-match")
            || name.starts_with("x-amz-")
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
