//! One request to R2 under one credential, and what its answer says of the parent.

use super::body::{Body, whole_body};
use super::policies::ServedPolicy;
use super::refusal::Refusal;
use super::relay;
use super::screening::{self, Answer};
use super::silence::Watch;
use super::target::Target;
use crate::app::mint::renewal::Lease;
use crate::app::r2::codes;
use crate::app::r2::sigv4::{EMPTY_HASH, PAYLOAD_HEADER};
use hyper::header::HeaderValue;
use hyper::http::request::Parts;
use hyper::{Request, Response};
use std::time::Duration;

const PROBE_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ParentStatus {
    /// The request got past the check of its token.
    Taken,
    /// The parent is revoked or unknown.
    Revoked,
    /// The parent's secret has been rolled, or the token has expired.
    WrongSecret,
    /// A refusal with no body, as for HEAD, which could have any cause.
    Unexplained,
    /// The answer says nothing of the parent.
    Unknown,
}

impl Answer {
    pub fn parent_status(&self) -> ParentStatus {
        match (self.response.status().as_u16(), self.code.as_str()) {
            (status, code) if codes::is_unknown_parent(status, code) => ParentStatus::Revoked,
            (400, _) if self.blames_token => ParentStatus::WrongSecret,
            (403, "SignatureDoesNotMatch") => ParentStatus::WrongSecret,
            (403, "") => ParentStatus::Unexplained,
            (400 | 429 | 500 | 502.., _) => ParentStatus::Unknown,
            _ => ParentStatus::Taken,
        }
    }
}

impl ParentStatus {
    pub fn is_refusal(self) -> bool {
        matches!(self, Self::Revoked | Self::WrongSecret)
    }
}

impl ServedPolicy {
    pub async fn send(
        &self,
        head: Parts,
        body: Body,
        target: &Target,
        lease: &Lease,
        watch: &Watch,
    ) -> Result<Answer, Refusal> {
        let request = relay::signed_request(head, body, target, &self.upstream.origin, lease)?;

        let (mut head, body) = watch.wait(self.upstream.send(request)).await??.into_parts();
        relay::remove_hop_headers(&mut head.headers, "");
        head.version = hyper::Version::HTTP_11;
        let response = Response::from_parts(head, watch.over(body));

        if response.status().as_u16() < 400 {
            return Ok(Answer { response, code: String::new(), blames_token: false });
        }
        screening::screened_error(response, &lease.credential).await
    }

    /// Asks for the bucket's location, which touches no object. Even a refusal by the policy shows a sound token.
    pub async fn probe(&self, lease: &Lease) -> ParentStatus {
        let (mut head, ()) = Request::new(()).into_parts();
        head.headers.insert(PAYLOAD_HEADER, HeaderValue::from_static(EMPTY_HASH));
        let query = vec![("location".to_owned(), String::new())];
        let target = Target { bucket: self.renewal.grant.bucket.to_string(), key: String::new(), query };

        let answer = self.send(head, whole_body(""), &target, lease, &Watch::new(PROBE_TIMEOUT)).await;
        answer.map_or(ParentStatus::Unknown, |answer| answer.parent_status())
    }
}
