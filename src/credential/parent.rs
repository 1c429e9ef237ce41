//! The R2 API token that temporary credentials descend from.

use super::environment::{Process, TEST_ENDPOINT};
use super::sealed::{self, Found};
use super::{Endpoint, R2_DOMAIN};
use crate::error::Remedy;
use crate::policy::Jurisdiction;
use crate::secret::shape::is_hex;
use crate::secret::{Secret, Shape};
use crate::{Error, ErrorKind, Result};
use jsonwebtoken::EncodingKey;
use std::borrow::Cow;
use std::fmt;

const WHERE_TO_LOOK: &str = "copy it again from the page that showed the R2 API token";

/// The part that an error is about.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Account,
    AccessKeyId,
    Secret,
}

/// An account and the S3 key pair of one of its R2 API tokens.
///
/// The secret cannot be read back, is left out of `Debug`, and is wiped when this is dropped.
/// A `Parent` is `Send` and `Sync`, so one can serve every thread of a service.
#[derive(Clone)]
pub struct Parent {
    account_id: String,
    access_key_id: String,
    secret: Secret,
    pub(super) signing_key: EncodingKey,
    pub(crate) endpoint: Endpoint,
    /// Kept apart from the endpoint, so that it outlasts the change to a test server.
    pub(crate) jurisdiction: Option<Jurisdiction>,
}

impl Parent {
    /// Checks the shape of each part. An error names the usual mix-ups and never repeats a value.
    pub fn new(account_id: &str, access_key_id: &str, secret_access_key: &str) -> Result<Self> {
        Self::checked(account_id, access_key_id, secret_access_key)
            .map_err(|(_, error)| error.of_kind(ErrorKind::Parent))
    }

    pub(super) fn checked(
        account_id: &str,
        access_key_id: &str,
        secret: &str,
    ) -> Result<Self, (Part, Error)> {
        let (account_id, access_key_id, secret) = (account_id.trim(), access_key_id.trim(), secret.trim());
        if is_hex(access_key_id, 64) && is_hex(secret, 32) {
            let message = "the access key ID and the secret access key look swapped";
            let help = "the ID is the one of 32 characters, the secret the one of 64";
            return Err((Part::AccessKeyId, Error::new(message, help)));
        }
        refuse_other_kind_of_secret(secret).map_err(|error| (Part::Secret, error))?;

        check_hex("account ID", account_id, 32).map_err(|error| (Part::Account, error))?;
        check_hex("access key ID", access_key_id, 32).map_err(|error| (Part::AccessKeyId, error))?;
        check_hex("secret access key", secret, 64).map_err(|error| (Part::Secret, error))?;
        if account_id.eq_ignore_ascii_case(access_key_id) {
            let error = Error::new("the access key ID is the same as the account ID", WHERE_TO_LOOK);
            return Err((Part::AccessKeyId, error));
        }

        // R2 signs with the secret's 64 characters, not with the 32 bytes that they spell.
        let signing_key = EncodingKey::from_secret(secret.as_bytes())
            .map_err(|_| (Part::Secret, Error::new("the secret access key cannot sign", WHERE_TO_LOOK)))?;
        let account_id = account_id.to_ascii_lowercase();
        Ok(Self {
            endpoint: Endpoint::r2(&account_id, Jurisdiction::Default),
            jurisdiction: None,
            account_id,
            access_key_id: access_key_id.to_owned(),
            secret: secret.into(),
            signing_key,
        })
    }

    /// Sets the S3 endpoint: one of this account's R2 hosts, or a server on loopback.
    ///
    /// Any other host is refused, since a slip in its name would send the holder's requests to whoever owns that.
    pub fn with_endpoint(self, url: &str) -> Result<Self> {
        let endpoint = Endpoint::parse(url).map_err(|error| error.of_kind(ErrorKind::Parent))?;
        if endpoint.is_foreign() {
            let message = format!("the endpoint {} is not one of R2's hosts", endpoint.origin.host());
            let help = format!(
                "write https://<account ID>{R2_DOMAIN}; a test server goes in {TEST_ENDPOINT} (in Rust, with_test_endpoint)"
            );
            return Err(Error::new(message, help).of_kind(ErrorKind::Parent));
        }
        self.at(endpoint)
    }

    /// Signs for a test server on any host, also over plain `http`. R2 refuses what is signed for one.
    pub fn with_test_endpoint(self, url: &str) -> Result<Self> {
        self.at(Endpoint::of_test_server(url).map_err(|error| error.of_kind(ErrorKind::Parent))?)
    }

    /// For a URL from a variable, a file or a profile. A foreign one passes if `R2_TEST_ENDPOINT` names it too.
    pub(crate) fn with_named_endpoint(self, url: &str) -> Result<Self> {
        let origin = |url: &str| Endpoint::of_test_server(url).ok().map(|endpoint| endpoint.origin);
        let is_test_server =
            Process::value(TEST_ENDPOINT).is_some_and(|test| origin(test.expose()) == origin(url));

        if is_test_server { self.with_test_endpoint(url) } else { self.with_endpoint(url) }
    }

    /// The test server takes the place of R2's host, but not that of another server.
    pub(crate) fn on_test_server(self, url: &str) -> Result<Self> {
        let own = self.endpoint.clone();
        let moved = self.with_test_endpoint(url)?;
        if own.r2.is_none() && own.origin != moved.endpoint.origin {
            let [one, other] = [own.origin.host(), moved.endpoint.origin.host()];
            return Err(Error::new(format!("two test servers are named: {one} and {other}"), "name one"));
        }
        Ok(moved)
    }

    fn at(self, endpoint: Endpoint) -> Result<Self> {
        if endpoint.r2.as_ref().is_some_and(|(account, _)| *account != self.account_id) {
            let help = "use the account ID that starts the endpoint's host, or this account's endpoint";
            let error = Error::new("the endpoint belongs to another account than the account ID", help);
            return Err(error.of_kind(ErrorKind::Parent));
        }
        Ok(Self { jurisdiction: endpoint.jurisdiction().or(self.jurisdiction), endpoint, ..self })
    }

    pub(crate) fn in_jurisdiction(self, jurisdiction: Jurisdiction) -> Self {
        let endpoint = self.endpoint_for(Some(jurisdiction)).into_owned();
        Self { endpoint, jurisdiction: Some(jurisdiction), ..self }
    }

    /// The account ID.
    pub fn account_id(&self) -> &str {
        &self.account_id
    }

    /// The access key ID.
    pub fn access_key_id(&self) -> &str {
        &self.access_key_id
    }

    pub(crate) fn secret(&self) -> &Secret {
        &self.secret
    }

    /// A jurisdiction picks among R2's hosts. A test server is used as it is.
    pub(crate) fn endpoint_for(&self, wanted: Option<Jurisdiction>) -> Cow<'_, Endpoint> {
        match (self.endpoint.jurisdiction(), wanted) {
            (Some(own), Some(wanted)) if own != wanted => Cow::Owned(Endpoint::r2(&self.account_id, wanted)),
            _ => Cow::Borrowed(&self.endpoint),
        }
    }
}

impl fmt::Debug for Parent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parent")
            .field("account_id", &self.account_id)
            .field("access_key_id", &self.access_key_id)
            .field("endpoint", &self.endpoint.origin.url())
            .finish_non_exhaustive()
    }
}

fn refuse_other_kind_of_secret(secret: &str) -> Result<()> {
    match Shape::of(secret) {
        Some(Shape::ApiToken) => Err(Error::with_remedy(
            "the secret access key looks like an API token value",
            "use the token's Secret Access Key, which is the SHA-256 of the value; ",
            Remedy::new(Remedy::HASH_API_TOKEN),
        )),
        Some(Shape::GlobalApiKey) => Err(Error::new(
            "the secret access key is the account's Global API Key, which is no R2 token",
            "make an R2 API token, and use its Secret Access Key",
        )),
        Some(Shape::SessionToken) => Err(temporary_parent("the secret is a session token")),
        Some(Shape::SecretAccessKey) | None => Ok(()),
    }
}

fn check_hex(what: &str, value: &str, length: usize) -> Result<()> {
    sealed::refuse(&format!("the {what}"), value, Found::Alone)?;

    let problem = match value.chars().count() {
        _ if is_hex(value, length) => return Ok(()),
        0 => "is empty".to_owned(),
        _ if value.starts_with(['"', '\'', '“', '‘']) => "has quotes around it".to_owned(),
        _ if Shape::of(value) == Some(Shape::ApiToken) => "looks like an API token value".to_owned(),
        found if found != length => format!("has the wrong length: {found} characters, not {length}"),
        _ => "has characters other than 0-9 and a-f".to_owned(),
    };
    Err(Error::new(format!("the {what} {problem}"), WHERE_TO_LOOK))
}

pub(crate) fn temporary_parent(evidence: &str) -> Error {
    Error::new(
        format!("this is a temporary credential ({evidence}), and R2 accepts no token that one signs"),
        "use the keys of an R2 API token as the parent",
    )
}
