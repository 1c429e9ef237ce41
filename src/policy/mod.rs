//! What a credential may do: a bucket, operations, paths and a lifetime.
//!
//! A [`Policy`] is what an operator writes, and its paths may hold `${variables}`. Filling them gives a
//! [`Grant`], which is what gets signed. Neither can be built in an invalid state.

mod account;
mod action;
pub(crate) mod address;
mod bucket;
pub(crate) mod claims;
mod compare;
mod evaluate;
pub(crate) mod file;
mod grant;
pub(crate) mod iam;
pub(crate) mod lint;
mod operations;
mod path;
#[cfg(test)]
pub(crate) mod random;
mod ttl;
mod vars;

pub use account::AccountId;
pub use action::Action;
pub(crate) use action::{ActionSet, Category, MULTIPART_UPLOAD};
pub use bucket::{Bucket, Jurisdiction};
pub(crate) use claims::{MAX_TOKEN_BYTES, token_too_large};
pub(crate) use compare::gains;
pub use compare::{Change, Comparison, Example, Relation, compare};
pub(crate) use evaluate::Reasons;
pub use evaluate::{Answer, Request, Verdict};
pub use grant::Grant;
pub(crate) use lint::values::{check_segment, check_value};
pub use operations::{Operations, Scope};
pub use path::Paths;
pub(crate) use path::{MAX_PATH_BYTES, PathKind, Piece, Template, nfc};
pub use ttl::Ttl;
pub(crate) use ttl::{MAX_SECONDS as MAX_TTL_SECONDS, spell_out, spell_short};
pub use vars::Vars;

use crate::{Error, ErrorKind, Finding, Result};
use file::TOML;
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
        }
    }

    /// Reads a policy file's text. The error lists every finding with its line.
    pub fn from_toml(text: &str) -> Result<Self> {
        crate::text::tidy(text)
            .and_then(|text| file::read(&text))
            .map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// Reads a policy file's bytes: UTF-8, or UTF-16 with a byte-order mark.
    ///
    /// A legacy code page passes only in comments and the description, where its characters become U+FFFD.
    pub fn from_toml_bytes(bytes: &[u8]) -> Result<Self> {
        file::decode(bytes)
            .and_then(|text| file::read(&text))
            .map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// The policy as a file that [`from_toml`](Self::from_toml) reads back unchanged.
    pub fn to_toml(&self) -> String {
        file::write(self)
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

    /// For a policy that records paths which were really granted or used, and so must mint as it is.
    pub(crate) fn accepting_its_paths(self) -> Self {
        let found: Vec<_> = lint::errors(&self).map(|lint| lint.kind).collect();
        Self { accepted: self.accepted.with(found), ..self }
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

    /// The names of the variables in the paths, each once, in order of first use.
    pub fn variables(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        let names = self.paths.iter().flat_map(|(_, template)| template.variables());
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// What is worth a thought but does not stop a mint, each with its fix.
    pub fn warnings(&self) -> Vec<Finding> {
        self.findings().into_iter().filter(Finding::is_warning).collect()
    }

    /// The errors and the warnings.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        lint::check(self).iter().map(|lint| lint.finding(self.accepted, TOML)).collect()
    }

    /// Fails if a path may open more than was meant, or can hardly be meant, and the policy does not accept that.
    ///
    /// [`fill`](Self::fill) checks this too. A service can call it at its start, before it has any values.
    pub fn check(&self) -> Result<()> {
        let errors = lint::errors(self).map(|lint| lint.finding(self.accepted, TOML));
        Error::unless_empty(errors.collect()).map_err(|error| error.of_kind(ErrorKind::Policy))
    }

    /// Fills the variables of a policy that passes its [`check`](Self::check).
    ///
    /// A value that is missing, unused, blank, damaged or able to leave its folder is an error.
    pub fn fill(&self, vars: &Vars) -> Result<Grant> {
        self.check()?;
        self.fill_unchecked(vars)
    }

    /// Checks the values and not the paths, so the result is signed only if the policy has passed its check.
    pub(crate) fn fill_unchecked(&self, vars: &Vars) -> Result<Grant> {
        let check = |name| check_value(name, vars.get(name), self.accepted).map(drop);
        let mut names = self.paths.iter().flat_map(|(_, path)| path.variables());

        let checked = vars.check_against(self).and_then(|()| names.try_for_each(check));
        checked
            .and_then(|()| self.fill_with(|name| vars.get(name)))
            .map_err(|error| error.of_kind(ErrorKind::Variable))
    }

    /// For judging and showing a policy whatever its findings. What is signed comes from [`Self::fill`].
    pub(crate) fn fill_with<'a>(&self, value_of: impl Fn(&str) -> Option<&'a str>) -> Result<Grant> {
        // Far more than a token holds, since `can` and `presign` work on policies that cannot be minted whole.
        const MAX_FILLED_BYTES: usize = 4 << 20;
        let mut bytes = 0;
        let mut fill = |template: &Template| {
            let path = template.fill(&value_of)?;
            bytes += path.len();
            if bytes > MAX_FILLED_BYTES {
                let message =
                    "once filled, the paths come to over 4 MiB, and a session token's limit is 64 KiB";
                return Err(Error::new(message, claims::FEWER_PATHS));
            }
            Ok(path)
        };

        let prefixes = self.paths.prefixes.iter().map(&mut fill).collect::<Result<_>>()?;
        Ok(self.with_filled(prefixes, self.paths.objects.iter().map(fill).collect::<Result<_>>()?))
    }

    /// With its variables left in the paths. It is for judging and for words, and is never signed.
    pub(crate) fn as_written(&self) -> Grant {
        self.with_filled(
            self.paths.prefixes().map(Into::into).collect(),
            self.paths.objects().map(Into::into).collect(),
        )
    }

    /// The session token's length on R2's host, with one byte for each variable.
    pub(crate) fn least_token_bytes(&self) -> usize {
        self.fill_with(|_| Some("x")).map_or(usize::MAX, |grant| grant.token_bytes())
    }

    fn with_filled(&self, prefixes: Vec<String>, objects: Vec<String>) -> Grant {
        let (account, bucket) = (self.account.clone(), self.bucket.clone());
        let Self { jurisdiction, operations, ttl, .. } = *self;
        Grant { account, bucket, jurisdiction, operations, prefixes, objects, ttl }
    }
}
