//! A policy with its variables filled: exactly what is signed.

use super::{AccountId, Bucket, Jurisdiction, Operations, Paths, Policy, Template, Ttl};
use crate::Result;

/// What one credential will allow. [`Policy::fill`] makes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub(crate) account: Option<AccountId>,
    pub(crate) bucket: Bucket,
    pub(crate) jurisdiction: Option<Jurisdiction>,
    pub(crate) operations: Operations,
    pub(crate) prefixes: Vec<String>,
    pub(crate) objects: Vec<String>,
    pub(crate) ttl: Ttl,
}

impl Grant {
    /// The one bucket.
    pub fn bucket(&self) -> &Bucket {
        &self.bucket
    }

    /// `None` leaves it to the parent's endpoint.
    pub fn jurisdiction(&self) -> Option<Jurisdiction> {
        self.jurisdiction
    }

    /// The scope, or the single actions.
    pub fn operations(&self) -> Operations {
        self.operations
    }

    /// How long a credential lasts.
    pub fn ttl(&self) -> Ttl {
        self.ttl
    }

    /// The prefixes as they are signed.
    pub fn prefixes(&self) -> impl Iterator<Item = &str> {
        self.prefixes.iter().map(String::as_str)
    }

    /// The object paths as they are signed.
    pub fn objects(&self) -> impl Iterator<Item = &str> {
        self.objects.iter().map(String::as_str)
    }

    /// Whether no path limits the grant.
    pub fn is_whole_bucket(&self) -> bool {
        self.prefixes.is_empty() && self.objects.is_empty()
    }

    /// All that the operator chose the words of, and the holder can read.
    pub(crate) fn signed_texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.prefixes.iter().chain(&self.objects).map(String::as_str).chain([self.bucket.as_str()])
    }

    /// The policy without variables that gives this same grant.
    pub(crate) fn to_policy(&self) -> Result<Policy> {
        let escaped = |paths: &[String]| paths.iter().map(|path| Template::escape(path)).collect::<Vec<_>>();
        let paths = if self.is_whole_bucket() {
            Paths::whole_bucket()
        } else {
            Paths::only(&escaped(&self.prefixes), &escaped(&self.objects))?
        };
        let policy = Policy::new(self.bucket.clone(), self.operations, paths);
        Ok(Policy { account: self.account.clone(), jurisdiction: self.jurisdiction, ttl: self.ttl, ..policy })
    }
}
