//! All that talks to R2 or signs for it: listings, probes, presigned URLs and the REST API.

pub(crate) mod acceptance;
pub(crate) mod api;
pub(crate) mod call;
pub(crate) mod codes;
pub(crate) mod demo;
pub(crate) mod diagnose;
pub(crate) mod encoding;
mod guard;
mod http;
pub(crate) mod link;
pub(crate) mod listing;
pub(crate) mod proxy;
pub(crate) mod s3;
pub(crate) mod sigv4;
pub(crate) mod survey;
pub(crate) mod trust;
pub(crate) mod xml;

pub(crate) use api::{Api, check_api_token};
pub(crate) use guard::OpaqueToken;
pub(crate) use http::{CONNECT_TIMEOUT, timeout_seconds};
