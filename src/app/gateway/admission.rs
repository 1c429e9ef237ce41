//! Checks that a request was signed with the gateway's own keys.

use super::refusal::Refusal;
use super::target::{Target, decoded};
use crate::Result;
use crate::app::os;
use crate::app::os::child::GATEWAY_KEY_PREFIX;
use crate::app::r2::encoding::{encoded_path, encoded_query};
use crate::app::r2::sigv4::{
    ALGORITHM, Canonical, DATE_HEADER, EMPTY_HASH, LastSigner, PAYLOAD_HEADER, Signer, UNSIGNED_PAYLOAD,
    time_of,
};
use crate::secret::Secret;
use crate::text::quoted;
use hyper::StatusCode;
use hyper::http::request::Parts;
use std::borrow::Cow;

const MOST_SKEW_SECONDS: i64 = 15 * 60;
const LONGEST_LINK_SECONDS: i64 = 7 * 24 * 60 * 60;

/// What a client signs with. They are worth nothing anywhere else.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct LocalKeys {
    pub access_key_id: String,
    pub secret: Secret,
    /// Where clients are told to find the gateway. They may put a bucket before its host.
    pub endpoint: Option<hyper::Uri>,
}

/// Lets in those who sign with one pair of keys.
pub(crate) struct Admission {
    pub keys: LocalKeys,
    last_signer: LastSigner,
}

/// A request whose signature holds.
pub(crate) struct Admitted {
    pub signer: Signer,
    pub signature: String,
    /// The names of the headers that the signature covers, joined by `;`.
    pub signed_names: String,
    /// The body's hash, or the name of the way in which it is sent.
    pub payload: String,
}

/// What a request says about its own signature.
struct Claim<'a> {
    /// `KEY/DAY/REGION/s3/aws4_request`.
    credential: &'a str,
    signed_names: &'a str,
    signature: &'a str,
    /// As in `20261223T101500Z`.
    time: Cow<'a, str>,
    payload: &'a str,
    /// `X-Amz-Expires`, which only a presigned link has.
    lifetime: Option<&'a str>,
}

impl LocalKeys {
    pub fn random() -> Result<Self> {
        let access_key_id = format!("{GATEWAY_KEY_PREFIX}{}", os::random_hex::<13>()?);
        Ok(Self { access_key_id, secret: os::random_hex::<32>()?.into(), endpoint: None })
    }

    pub fn are_same_as(&self, other: &Self) -> bool {
        self.access_key_id == other.access_key_id && self.secret == other.secret
    }
}

/// The one that the request says it was signed with. Nothing is checked.
pub(crate) fn access_key_id_of<'a>(head: &'a Parts, target: &'a Target) -> Option<&'a str> {
    Claim::of(head, target)?.credential.split('/').next()
}

impl Admission {
    pub fn by(keys: LocalKeys) -> Self {
        Self { keys, last_signer: LastSigner::default() }
    }

    pub fn admit(&self, head: &Parts, target: &Target, now: i64) -> Result<Admitted, Refusal> {
        let claim = Claim::of(head, target).ok_or_else(|| {
            Refusal::denied("the request has no Signature Version 4, in its headers or in its query")
        })?;
        let signer = self.last_signer.or_new(self.keys.secret.expose(), &claim.time, self.region_of(&claim)?);

        let is_signed = |path: &str| {
            let pairs = target.query.iter().filter(|(name, _)| name != "X-Amz-Signature");
            let request = Canonical {
                method: head.method.as_str(),
                path,
                query: &encoded_query(pairs),
                headers: &head.headers,
                signed_names: claim.signed_names,
                payload: claim.payload,
            };
            signer.has_signed(ALGORITHM, &[&request.hash()], claim.signature)
        };
        // Some clients sign the path as they send it, and others as the standard spells it.
        let path = head.uri.path();
        if !is_signed(path) && !decoded(path).is_some_and(|path| is_signed(&encoded_path(&path))) {
            return Err(Refusal::bad_signature(&claim.why_it_may_differ(head)));
        }

        claim.check_time(now)?;
        claim.check_coverage(head)?;
        Ok(Admitted {
            signer,
            signature: claim.signature.to_owned(),
            signed_names: claim.signed_names.to_owned(),
            payload: claim.payload.to_owned(),
        })
    }

    /// Any region will do, since a client may have its own idea of one.
    fn region_of<'a>(&self, claim: &Claim<'a>) -> Result<&'a str, Refusal> {
        match claim.credential.split('/').collect::<Vec<_>>()[..] {
            [id, ..] if id != self.keys.access_key_id => {
                Err(Refusal::unknown_keys("the client's keys are not those that the gateway takes"))
            }
            [_, _, region, "s3", "aws4_request"] => Ok(region),
            _ => Err(Refusal::denied(
                "only S3 is served here, and AWS_ENDPOINT_URL redirects every AWS service",
            )),
        }
    }
}

impl<'a> Claim<'a> {
    fn of(head: &'a Parts, target: &'a Target) -> Option<Self> {
        let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok());
        let Some(authorization) = header("authorization") else {
            return Self::in_query(target, header(PAYLOAD_HEADER));
        };

        let fields = authorization.strip_prefix(ALGORITHM)?;
        let field = |name| fields.split(',').find_map(|field| field.trim().strip_prefix(name));
        Some(Self {
            credential: field("Credential=")?,
            signed_names: field("SignedHeaders=")?,
            signature: field("Signature=")?,
            time: header(DATE_HEADER).map(Cow::from).or_else(|| header("date").map(signing_time))?,
            payload: header(PAYLOAD_HEADER).unwrap_or(EMPTY_HASH),
            lifetime: None,
        })
    }

    fn in_query(target: &'a Target, payload_header: Option<&'a str>) -> Option<Self> {
        target.parameter("X-Amz-Algorithm").filter(|&name| name == ALGORITHM)?;

        Some(Self {
            credential: target.parameter("X-Amz-Credential")?,
            signed_names: target.parameter("X-Amz-SignedHeaders")?,
            signature: target.parameter("X-Amz-Signature")?,
            time: target.parameter("X-Amz-Date")?.into(),
            payload: target.parameter("X-Amz-Content-Sha256").or(payload_header).unwrap_or(UNSIGNED_PAYLOAD),
            lifetime: Some(target.parameter("X-Amz-Expires")?),
        })
    }

    /// A signature does not tell which part has changed, but a header that is gone does.
    fn why_it_may_differ(&self, head: &Parts) -> String {
        let (names, host) = (self.signed_names, head.headers.get("host").and_then(|host| host.to_str().ok()));
        let cause = match names.split(';').find(|&name| !head.headers.contains_key(name)) {
            Some(lost) => {
                format!("the signed header {} did not arrive, so have any proxy pass it on", quoted(lost))
            }
            None => format!(
                "the secret is wrong, or a proxy has changed the path or one of the signed headers {}. \
                 The host arrived as {}; nginx needs proxy_set_header Host $http_host",
                quoted(names),
                quoted(host.unwrap_or_default())
            ),
        };
        format!("the signature does not match the request: {cause}")
    }

    fn check_time(&self, now: i64) -> Result<(), Refusal> {
        let signed_at: jiff::Timestamp =
            self.time.parse().map_err(|_| Refusal::denied("the request's date cannot be read"))?;

        let age = now - signed_at.as_second();
        let (code, message) = match self.lifetime.map(link_seconds).transpose()? {
            Some(lifetime) if age >= lifetime || lifetime == 0 => {
                ("ExpiredRequest", "the presigned link has expired")
            }
            Some(_) if age >= -MOST_SKEW_SECONDS => return Ok(()),
            None if age.abs() <= MOST_SKEW_SECONDS => return Ok(()),
            _ => ("RequestTimeTooSkewed", "the request's time is over 15 minutes from ours"),
        };
        Err(Refusal::new(StatusCode::FORBIDDEN, code, message))
    }

    /// Otherwise the holder of a link could add a header, such as a copy's source, and have it signed here.
    fn check_coverage(&self, head: &Parts) -> Result<(), Refusal> {
        let needs_signature =
            |name: &&str| *name == "host" || (name.starts_with("x-amz-") && *name != PAYLOAD_HEADER);
        let mut names = head.headers.keys().map(|name| name.as_str()).filter(needs_signature);

        match names.find(|&name| !self.signed_names.split(';').any(|signed| signed == name)) {
            Some(name) => Err(Refusal::denied(format!("the header {name} is not signed"))),
            None => Ok(()),
        }
    }
}

/// A `Date` header is in HTTP's form, or already in that of a signature.
fn signing_time(date: &str) -> Cow<'_, str> {
    jiff::fmt::rfc2822::parse(date).map_or(date.into(), |time| time_of(time.timestamp()).into())
}

fn link_seconds(text: &str) -> Result<i64, Refusal> {
    text.parse().ok().filter(|seconds| (0..=LONGEST_LINK_SECONDS).contains(seconds)).ok_or_else(|| {
        let message = "X-Amz-Expires must be a number of seconds, up to 604800";
        Refusal::bad_request("AuthorizationQueryParametersError", message)
    })
}
