//! Why R2 refused a request, as far as the gateway can tell.

use super::add_only;
use super::classify::Class;
use super::policies::{self, ServedPolicies};
use super::screening::Answer;
use super::sending::ParentStatus;
use super::target::Target;
use crate::app::r2::codes::{self, UNAUTHORIZED};
use hyper::http::request::Parts;

/// A part of a header's or a parameter's name, and the feature of S3 that it asks for.
const MISSING_FEATURES: [(&str, &str); 7] = [
    ("acl", "ACLs"),
    ("x-amz-grant-", "ACLs"),
    ("tagging", "tags"),
    ("object-lock", "S3's object locks"),
    ("retention", "S3's object locks"),
    ("legal-hold", "S3's object locks"),
    ("version", "versions"),
];

pub(super) struct Refused<'a> {
    pub head: &'a Parts,
    pub target: &'a Target,
    pub class: &'a Class,
    pub policies: &'a ServedPolicies,
    pub is_add_only: bool,
}

impl Refused<'_> {
    pub fn cause(&self, answer: &Answer) -> Option<String> {
        match (answer.response.status().as_u16(), answer.code.as_str(), self.class) {
            _ if answer.parent_status() == ParentStatus::Revoked => Some(UNAUTHORIZED.cause.into()),
            (403, "" | "AccessDenied", Class::Known(operation)) => {
                Some(policies::missing_rules(&self.policies.for_bucket(&self.target.bucket).ok()?, operation))
            }
            (412, ..) if self.is_add_only && !self.head.method.is_safe() => Some(add_only::EXISTS.into()),
            (501, ..) => Some(self.missing_feature()),
            // Clients ask for keys that are not there all the time.
            (_, "NoSuchKey" | "AccessDenied", _) => None,
            (_, code, _) => codes::find(code).map(|known| known.cause.into()),
        }
    }

    fn missing_feature(&self) -> String {
        let headers = self.head.headers.keys().map(|name| name.as_str());
        let headers = headers.filter(|name| name.starts_with("x-amz-") && !name.starts_with("x-amz-meta-"));
        let mut names = headers.chain(self.target.query.iter().map(|(name, _)| name.as_str()));

        let explain = |name: &str| {
            let (_, feature) = MISSING_FEATURES.iter().find(|(part, _)| name.contains(part))?;
            Some(format!("R2 has no {feature}, so set the client not to send {name}"))
        };
        names.find_map(explain).unwrap_or("R2 lacks a feature of S3 that the request uses".into())
    }
}
