//! Parents, endpoints, tokens and credentials.

use crate::Result;
use crate::credential::reading::seconds_between;
use crate::credential::{Credential, Endpoint, Parent, Token, is_demo_key};
use crate::policy::Jurisdiction;
use crate::policy::claims::R2_DOMAIN;
use crate::secret::Secret;
use crate::secret::shape::{is_hex, is_word_char};

/// The name is reserved, so a demo credential can reach no one and passes for no real one.
pub(crate) const DEMO_HOST: &str = "demo.r2mint.invalid";

impl Credential {
    pub(crate) fn is_demo(&self) -> bool {
        is_demo_key(&self.access_key_id)
    }
}

impl Endpoint {
    /// The R2 host anywhere in a text, also after a bucket's name or a password.
    pub fn within(text: &str) -> Option<Self> {
        let text = zeroize::Zeroizing::new(text.to_ascii_lowercase());
        let (before, after) = text.split_once(R2_DOMAIN)?;
        if after.starts_with(|c| is_word_char(c) || c == '.') {
            return None;
        }

        let mut labels = before.rsplit(|c| !is_word_char(c));
        let last = labels.next()?;
        // A last label that is no jurisdiction must be the account.
        let (account, jurisdiction) = match last.parse() {
            Ok(jurisdiction) => (labels.next()?, jurisdiction),
            Err(_) => (last, Jurisdiction::Default),
        };
        is_hex(account, 32).then(|| Self::r2(account, jurisdiction))
    }
}

impl Parent {
    /// Another token of the same account, at the same endpoint.
    pub(crate) fn with_keys(&self, access_key_id: &str, secret: &Secret) -> Result<Self> {
        let mut other = Self::new(self.account_id(), access_key_id, secret.expose())?;
        (other.endpoint, other.jurisdiction) = (self.endpoint.clone(), self.jurisdiction);
        Ok(other)
    }

    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.account_id() == other.account_id()
            && self.access_key_id() == other.access_key_id()
            && self.secret() == other.secret()
            && self.endpoint == other.endpoint
    }

    pub(crate) fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    pub(crate) fn jurisdiction(&self) -> Option<Jurisdiction> {
        self.jurisdiction
    }
}

impl Token {
    /// Seconds from `iat` to `exp`.
    pub(crate) fn lifetime(&self) -> Result<u64> {
        let (issued, expires) = self.times()?;
        seconds_between(issued, expires)
    }
}

impl Token {
    /// Each token in the text, or why that one cannot be read.
    pub(crate) fn decode_all(text: &str) -> Vec<Result<Self>> {
        // A session token, and the two usual ways for a JWT's header to start.
        let mut starts = Vec::from_iter(
            ["and0L2V5S", "eyJhbGci", "eyJ0eXAi"]
                .iter()
                .flat_map(|start| text.match_indices(start))
                .map(|(at, _)| at),
        );
        starts.sort_unstable();
        // The first takes what is before it, where a line break may have split a start.
        starts.splice(..starts.len().min(1), [0]);

        let ends = starts.iter().skip(1).copied().chain([text.len()]);
        starts.iter().zip(ends).map(|(&start, end)| Self::decode(&text[start..end])).collect()
    }
}
