//! The account that a policy is for.

use crate::secret::shape::is_hex;
use crate::{Error, ErrorKind, Result};
use std::fmt;
use std::str::FromStr;

/// The ID of a Cloudflare account: 32 hex characters, kept in lower case.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AccountId(String);

impl AccountId {
    /// The ID as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for AccountId {
    type Err = Error;

    /// The error does not repeat the text, which may be a key.
    fn from_str(id: &str) -> Result<Self> {
        if !is_hex(id, 32) {
            let help = "write the account ID that the dashboard shows, not a profile's name or a URL";
            return Err(Error::new("the account is not 32 hex characters", help).of_kind(ErrorKind::Policy));
        }
        Ok(Self(id.to_ascii_lowercase()))
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
