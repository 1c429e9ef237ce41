//! What a credential may do: a bucket, operations, paths and a lifetime.
//!
//! A [`Policy`] is what an operator writes, and its paths may hold `${variables}`. Filling them gives a
//! [`Grant`], which is what gets signed. Neither can be built in an invalid state.

mod account;
mod action;
pub(crate) mod address;
mod bucket;
pub(crate) mod claims;
pub(crate) mod compare;
pub(crate) mod evaluate;
pub(crate) mod file;
mod grant;
pub(crate) mod iam;
pub(crate) mod lint;
mod list;
mod operations;
pub(crate) mod path;
#[cfg(test)]
pub(crate) mod random;
pub(crate) mod ttl;
mod vars;

pub use account::AccountId;
pub use action::Action;
pub(crate) use action::{ActionSet, Category, DELETING, WRITING};
pub(crate) use bucket::MAX_PATH_BYTES;
pub use bucket::{Bucket, Jurisdiction};
pub(crate) use claims::{MAX_TOKEN_BYTES, token_too_large};
pub use compare::{Change, Comparison, Example, Relation, compare};
pub use evaluate::{Answer, Request, Verdict};
pub use grant::Grant;
pub(crate) use lint::values::check_segment;
pub use list::PolicyList;
pub use operations::{Operations, Scope};
pub use path::Paths;
pub(crate) use path::{PathKind, Template};
pub use ttl::Ttl;
pub(crate) use ttl::{MAX_SECONDS as MAX_TTL_SECONDS, spell_out};
pub use vars::Vars;

use crate::{Error, ErrorKind, Result};
use lint::Accepted;

/// A valid policy. It holds no secret.
///
/// ```
/// use r2mint::policy::{Action, Operations, Paths, Policy};
///
/// let policy = Policy::new(
///     "reports".parse()?,
///     Operations::from_actions([Action::HeadObject, Action::GetObject])?,
///     Paths::only(&["2026/"], &[])?,
/// )
/// .with_ttl("1h".parse()?);
/// assert_eq!(Policy::from_toml(&policy.to_toml())?, policy);
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    pub(crate) description: String,
    pub(crate) account: Option<AccountId>,
    pub(crate) bucket: Bucket,
    pub(crate) jurisdiction: Option<Jurisdiction>,
    pub(crate) operations: Operations,
    pub(crate) paths: Paths,
    pub(crate) ttl: Ttl,
    pub(crate) accepted: Accepted,
    pub(crate) may_overwrite: bool,
}

impl Policy {
    /// A policy that lives 15 minutes.
    pub fn new(bucket: Bucket, operations: Operations, paths: Paths) -> Self {
        Self {
            description: String::new(),
            account: None,
            bucket,
            jurisdiction: None,
            operations,
            paths,
            ttl: Ttl::default(),
            accepted: Accepted::default(),
            may_overwrite: true,
        }
    }

    /// Sets the note for people. It is never signed.
    #[must_use]
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }

    /// Picks among R2's hosts. Without one, the parent's endpoint stands.
    #[must_use]
    pub fn with_jurisdiction(self, jurisdiction: Jurisdiction) -> Self {
        Self { jurisdiction: Some(jurisdiction), ..self }
    }

    /// Sets how long each credential lives.
    #[must_use]
    pub fn with_ttl(self, ttl: Ttl) -> Self {
        Self { ttl, ..self }
    }

    /// Refuses a parent of any other account.
    #[must_use]
    pub fn with_account(self, account: AccountId) -> Self {
        Self { account: Some(account), ..self }
    }

    /// As `overwrite = false` does in a file. Only r2mint's gateway can keep that, so no credential is minted for it.
    #[must_use]
    pub fn without_overwriting(self) -> Self {
        Self { may_overwrite: false, ..self }
    }

    /// Takes the finding of this name as meant, as `accept` does in a file.
    ///
    /// ```
    /// use r2mint::policy::{Policy, Vars};
    ///
    /// let policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['app']")?;
    /// assert_eq!(policy.fill(&Vars::new()).unwrap_err().findings()[0].name(), Some("open-prefix"));
    /// assert!(policy.accepting("open-prefix")?.fill(&Vars::new()).is_ok());
    /// # Ok::<(), r2mint::Error>(())
    /// ```
    pub fn accepting(self, name: &str) -> Result<Self> {
        let kind = name.parse().map_err(|error: Error| error.of_kind(ErrorKind::Policy))?;
        Ok(Self { accepted: self.accepted.with([kind]), ..self })
    }

    /// The account, if the policy names one.
    pub fn account(&self) -> Option<&AccountId> {
        self.account.as_ref()
    }

    /// The names of the findings that it takes as meant.
    pub fn accepted(&self) -> Vec<&'static str> {
        self.accepted.names()
    }

    /// The note for people, which may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The one bucket.
    pub fn bucket(&self) -> &Bucket {
        &self.bucket
    }

    /// The jurisdiction, if the policy names one.
    pub fn jurisdiction(&self) -> Option<Jurisdiction> {
        self.jurisdiction
    }

    /// The scope or the actions.
    pub fn operations(&self) -> Operations {
        self.operations
    }

    /// The paths, as written.
    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    /// How long each credential lives.
    pub fn ttl(&self) -> Ttl {
        self.ttl
    }

    /// `false` if no object may be replaced.
    pub fn may_overwrite(&self) -> bool {
        self.may_overwrite
    }

    /// The names of the variables in the paths, each once, in order of first use.
    pub fn variables(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        let names = self.paths.iter().flat_map(|(_, template)| template.variables());
        names.filter(|name| seen.insert(*name)).collect()
    }
}
