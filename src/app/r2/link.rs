//! A presigned link: one action on one key.

use super::call::Call;
use super::sigv4;
use crate::credential::Credential;
use crate::policy::{Action, Answer, Grant, MAX_PATH_BYTES, Operations, Request, Verdict};
use crate::secret::Secret;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "UPPER")]
pub(crate) enum Method {
    Get,
    Head,
    Put,
    Delete,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Get => "GET",
            Self::Head => "HEAD",
            Self::Put => "PUT",
            Self::Delete => "DELETE",
        }
    }

    pub fn action(self) -> Action {
        match self {
            Self::Get => Action::GetObject,
            Self::Head => Action::HeadObject,
            Self::Put => Action::PutObject,
            Self::Delete => Action::DeleteObject,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Presigned {
    method: Method,
    key: String,
}

impl Presigned {
    pub fn new(method: Method, key: &str) -> Result<Self> {
        if !(1..=MAX_PATH_BYTES).contains(&key.len()) {
            return Err(Error::new(
                format!("the key has {} bytes", key.len()),
                "name one object, in 1 to 1,024 bytes",
            ));
        }
        if key.split('/').any(|segment| matches!(segment, "." | "..")) {
            let message = "the key has a . or .. segment, which HTTP clients rewrite into another key";
            return Err(Error::new(message, "name the key without it"));
        }
        Ok(Self { method, key: key.to_owned() })
    }

    /// What the link's own token grants. An error if `grant` does not allow it.
    ///
    /// The URL carries the session token, from which anyone can derive the secret. With the whole policy in it,
    /// the URL's holder would hold the whole policy.
    pub fn narrow(&self, grant: &Grant) -> Result<Grant> {
        let refusal = |answer: Answer| {
            let message = format!("the policy does not allow this {}: {}", self.method.name(), answer.reason);
            Error::new(message, "choose a key and a method that it covers, or another policy")
        };
        let Self { key, .. } = Self::new(self.method, &grant.key_meant_by(&self.key).map_err(refusal)?)?;

        let action = self.method.action();
        let answer = grant.evaluate_if_accepted(Request { action, key: &key, source: "" });
        if answer.verdict != Verdict::Allowed {
            return Err(refusal(answer));
        }

        if action == Action::PutObject {
            grant.refuse_what_needs_a_gateway()?;
        }

        let operations = Operations::from_actions([action])?;
        Ok(Grant {
            operations,
            may_overwrite: true,
            prefixes: Vec::new(),
            objects: vec![key],
            ..grant.clone()
        })
    }

    /// The place of a grant that allows it, or else the first one's refusal. It fails if the key could be in two buckets.
    pub fn choose_among(&self, grants: &[Grant]) -> Result<Result<usize>> {
        let allowing: Vec<usize> =
            (0..grants.len()).filter(|&index| self.narrow(&grants[index]).is_ok()).collect();
        let Some(&first) = allowing.first() else { return Ok(self.narrow(&grants[0]).map(|_| 0)) };

        if allowing.iter().any(|&index| grants[index].bucket != grants[first].bucket) {
            return Err(Error::new(
                "the policies allow that key in more than one bucket",
                "write it as s3://BUCKET/KEY",
            ));
        }
        Ok(Ok(first))
    }

    /// `credential` was minted for `narrowed`.
    pub fn url(&self, credential: &Credential, narrowed: &Grant) -> Result<Secret> {
        let call =
            Call::new(self.method.name(), credential.bucket(), narrowed.objects().next().unwrap_or_default());
        call.presigned_url(credential, narrowed.ttl.seconds(), &sigv4::time_now())
    }
}
