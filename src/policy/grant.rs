//! A policy with its variables filled: exactly what is signed.

use super::claims::{Issuer, r2_host, token_length};
use super::vars::Vars;
use super::{AccountId, Bucket, Jurisdiction, Operations, Paths, Policy, Template, Ttl, claims};
use crate::{Error, ErrorKind, Result};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Claims<'a> {
    bucket: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    actions: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<PathClaims<'a>>,
    sub: &'a str,
    iss: &'a str,
    aud: &'a str,
    iat: i64,
    exp: i64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PathClaims<'a> {
    prefix_paths: &'a [String],
    object_paths: &'a [String],
}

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
    pub(crate) may_overwrite: bool,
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

    pub(crate) fn refuse_what_needs_a_gateway(&self) -> Result<()> {
        if self.may_overwrite {
            return Ok(());
        }
        let message = "no credential can keep overwrite = false, since no action of R2 forbids an overwrite";
        Err(Error::new(message, super::list::USE_THE_GATEWAY).of_kind(ErrorKind::Grant))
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
        Ok(Policy {
            account: self.account.clone(),
            jurisdiction: self.jurisdiction,
            ttl: self.ttl,
            may_overwrite: self.may_overwrite,
            ..policy
        })
    }
}

impl Policy {
    /// Fills the variables of a policy that passes its [`check`](Self::check).
    ///
    /// A value that is missing, unused, blank, damaged or able to leave its folder is an error.
    pub fn fill(&self, vars: &Vars) -> Result<Grant> {
        self.check()?;
        self.fill_unchecked(vars)
    }

    /// Checks the values and not the paths, so the result is signed only if the policy has passed its check.
    pub(crate) fn fill_unchecked(&self, vars: &Vars) -> Result<Grant> {
        vars.check_for(self)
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

    /// The session token's length on R2's host, with one byte for each variable.
    pub(crate) fn least_token_bytes(&self) -> usize {
        self.fill_with(|_| Some("x")).map_or(usize::MAX, |grant| grant.token_bytes())
    }

    pub(crate) fn with_filled(&self, prefixes: Vec<String>, objects: Vec<String>) -> Grant {
        let (account, bucket) = (self.account.clone(), self.bucket.clone());
        let Self { jurisdiction, operations, ttl, may_overwrite, .. } = *self;
        Grant { account, bucket, jurisdiction, operations, prefixes, objects, ttl, may_overwrite }
    }
}

impl Grant {
    /// The bytes that are signed for a mint at `now`.
    pub(crate) fn claims(&self, issuer: Issuer<'_>, now: i64) -> Vec<u8> {
        const USUAL_BYTES: usize = 512;
        let scope = self.operations.scope();
        let paths = PathClaims { prefix_paths: &self.prefixes, object_paths: &self.objects };
        let claims = Claims {
            bucket: self.bucket.as_str(),
            scope: scope.map(|scope| scope.name()),
            actions: scope.is_none().then(|| self.operations.action_set().names()),
            paths: (!self.is_whole_bucket()).then_some(paths),
            sub: issuer.account_id,
            iss: issuer.access_key_id,
            aud: issuer.host,
            iat: now,
            exp: self.ttl.after(now),
        };

        let mut json = Vec::with_capacity(USUAL_BYTES);
        serde_json::to_writer(&mut json, &claims).expect("strings and numbers are always JSON");
        json
    }

    /// The session token's length on R2's host.
    pub(crate) fn token_bytes(&self) -> usize {
        const TEN_DIGIT_TIME: i64 = 1_000_000_000;
        let id = "0".repeat(32);
        let host = r2_host(&id, self.jurisdiction.unwrap_or(Jurisdiction::Default));
        let claims = self.claims(Issuer { account_id: &id, access_key_id: &id, host: &host }, TEN_DIGIT_TIME);
        token_length(claims.len())
    }
}
