//! Findings: what a valid policy holds that is probably not meant, each with a name and a fix.
//!
//! One that may open more than was meant, or can hardly be meant, is an error. The others are warnings.

mod addresses;
mod finding;
mod kind;
mod paths;
mod placeholders;
pub(crate) mod slips;
pub(crate) mod values;

pub(crate) use finding::{Field, Fix, Lint};
pub(crate) use kind::{Accepted, Kind};
pub(crate) use paths::check_paths;

use super::claims::FEWER_PATHS;
use super::file::TOML;
use super::{Action, ActionSet, Category, Policy, Scope, Ttl};
use crate::{Error, ErrorKind, Finding, Result, text};

const LONG_TTL_SECONDS: u64 = 12 * 3_600;
/// Many proxies refuse a longer header.
const LARGE_TOKEN_BYTES: usize = 8 * 1024;

/// All that the policy does not accept.
pub(crate) fn check(policy: &Policy) -> Vec<Lint> {
    let Policy { operations, paths, ttl, accepted, .. } = policy;

    let mut lints = check_operations(operations.scope(), operations.action_set(), paths.is_whole_bucket());
    lints.extend(check_own_paths(policy));
    lints.extend(check_token_size(policy.least_token_bytes()));
    lints.extend(check_ttl(*ttl));
    lints.retain(|lint| !accepted.contains(lint.kind));
    lints
}

/// The findings that stop a mint. Only paths have any.
pub(crate) fn errors(policy: &Policy) -> impl Iterator<Item = Lint> {
    check_own_paths(policy).into_iter().filter(|lint| lint.kind.is_error())
}

fn check_own_paths(policy: &Policy) -> Vec<Lint> {
    let paths: Vec<_> = policy.paths.iter().map(|(kind, template)| (kind, template.as_str())).collect();
    check_paths(&paths, policy.bucket.as_str(), policy.accepted)
}

pub(crate) fn check_operations(scope: Option<Scope>, actions: ActionSet, whole_bucket: bool) -> Vec<Lint> {
    let mut lints = Vec::new();
    if let Some(scope) = scope.filter(|scope| scope.is_admin()) {
        let narrower = if scope.writes() { Scope::ObjectReadWrite } else { Scope::ObjectReadOnly };
        lints.push(Lint {
            field: Field::Operations,
            kind: Kind::AdminScope,
            brief: "an admin scope reaches the bucket's settings".into(),
            message: format!(
                "the admin scope {scope} also reaches the bucket's configuration and data catalog"
            ),
            help: format!("use {narrower} if objects are all that the holder needs"),
            fix: Some(Fix::SetScope(narrower)),
        });
    }
    lints.extend(check_multipart(actions));
    let writes = actions.without(Category::Read.actions()).without(ActionSet::of(&[Action::HeadBucket]));
    if whole_bucket && !writes.is_empty() {
        lints.push(Lint {
            field: Field::Paths,
            kind: Kind::WritesAnywhere,
            brief: "can write anywhere".into(),
            message: "the holder can write to the whole bucket".into(),
            help: "add a prefix or an object".into(),
            fix: Some(Fix::AddPrefix),
        });
    }
    lints
}

fn check_multipart(actions: ActionSet) -> Option<Lint> {
    use Action::{CompleteMultipartUpload, CreateMultipartUpload, UploadPart, UploadPartCopy};
    let part = if actions.contains(UploadPartCopy) { UploadPartCopy } else { UploadPart };
    let needed = ActionSet::of(&[CreateMultipartUpload, part, CompleteMultipartUpload]);
    let missing = needed.without(actions);
    if missing.is_empty() || missing == needed {
        return None;
    }
    let names = text::join(&missing.names(), "and");
    Some(Lint {
        field: Field::Operations,
        kind: Kind::HalfMultipart,
        brief: "half of a multipart set".into(),
        message: format!("half of a multipart set: an upload in parts also needs {names}"),
        help: format!("add {names}"),
        fix: Some(Fix::AddActions(missing)),
    })
}

pub(crate) fn check_ttl(ttl: Ttl) -> Option<Lint> {
    (ttl.seconds() > LONG_TTL_SECONDS).then(|| Lint {
        field: Field::Ttl,
        kind: Kind::LongTtl,
        brief: "over 12 hours".into(),
        message: format!("the TTL {ttl} is over 12 hours, and one credential cannot be revoked alone"),
        help: "use \"12h\" or less".into(),
        fix: Ttl::from_seconds(LONG_TTL_SECONDS).ok().map(Fix::SetTtl),
    })
}

pub(crate) fn check_token_size(token_bytes: usize) -> Option<Lint> {
    (token_bytes > LARGE_TOKEN_BYTES).then(|| Lint {
        field: Field::Paths,
        kind: Kind::LargeToken,
        brief: "session token over 8 KB".into(),
        message: format!(
            "the session token is over 8 KB (about {} KB), which many proxies refuse",
            token_bytes / 1024
        ),
        help: FEWER_PATHS.into(),
        fix: None,
    })
}

impl Policy {
    /// For a policy that records paths which were really granted or used, and so must mint as it is.
    pub(crate) fn accepting_its_paths(self) -> Self {
        let found: Vec<_> = errors(&self).map(|lint| lint.kind).collect();
        Self { accepted: self.accepted.with(found), ..self }
    }

    /// What is worth a thought but does not stop a mint, each with its fix.
    pub fn warnings(&self) -> Vec<Finding> {
        self.findings().into_iter().filter(Finding::is_warning).collect()
    }

    /// The errors and the warnings.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        check(self).iter().map(|lint| lint.finding(self.accepted, TOML)).collect()
    }

    /// Fails if a path may open more than was meant, or can hardly be meant, and the policy does not accept that.
    ///
    /// [`fill`](Self::fill) checks this too. A service can call it at its start, before it has any values.
    pub fn check(&self) -> Result<()> {
        let errors = errors(self).map(|lint| lint.finding(self.accepted, TOML));
        Error::unless_empty(errors.collect()).map_err(|error| error.of_kind(ErrorKind::Policy))
    }
}
