//! Findings: what a valid policy holds that is probably not meant, each with a name and a fix.
//!
//! One that may open more than was meant, or can hardly be meant, is an error. The others are warnings.

mod addresses;
mod kind;
mod paths;
mod placeholders;
pub(crate) mod slips;
pub(crate) mod values;

pub(crate) use kind::{Accepted, Kind};
pub(crate) use paths::check_paths;

use super::claims::FEWER_PATHS;
use super::file::{Notation, TOML};
use super::{Action, ActionSet, Category, PathKind, Policy, Scope, Ttl};
use crate::error::Remedy;
use crate::{Finding, text};

const LONG_TTL_SECONDS: u64 = 12 * 3_600;
/// Many proxies refuse a longer header.
const LARGE_TOKEN_BYTES: usize = 8 * 1024;

/// The part of a policy that a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Operations,
    /// The paths as a whole.
    Paths,
    /// One path, counted through the prefixes and then the objects.
    Path(usize),
    Ttl,
}

/// A change that the builder makes with one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fix {
    ReplacePath(PathKind, String),
    RemovePath,
    AddPrefix,
    SetScope(Scope),
    AddActions(ActionSet),
    SetTtl(Ttl),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lint {
    pub field: Field,
    pub kind: Kind,
    /// A few words that fit beside the field.
    pub brief: String,
    pub message: String,
    pub help: String,
    pub fix: Option<Fix>,
}

impl Lint {
    /// `accepted` and `notation` are the policy's, so that the help can give its exact `accept` line.
    pub fn finding(&self, accepted: Accepted, notation: Notation) -> Finding {
        if self.kind.is_error() {
            return named(Finding::error(&self.message), self.kind, &self.help, accepted, notation);
        }

        let warning = Finding::warning(&self.message).named(self.kind.name());
        if self.kind == Kind::LongTtl {
            return warning.fix_by(&format!("{}; ", self.help), Remedy::OutliveTtl);
        }
        warning.fix(&self.help)
    }
}

/// The error with its name and its fix, and then with the way to accept it, if there is one.
fn named(error: Finding, kind: Kind, help: &str, accepted: Accepted, notation: Notation) -> Finding {
    let error = error.named(kind.name());
    if !kind.can_be_accepted() {
        return error.fix(help);
    }

    let names = format!("[\"{}\"]", accepted.with([kind]).names().join("\", \""));
    let remedy = Remedy::Accept { name: kind.name(), line: (notation.pair)("accept", &names) };
    error.fix_by(&format!("{help}. If it is meant, "), remedy)
}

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

/// Those that stop a mint. Only paths have any.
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
