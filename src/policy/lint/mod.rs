//! Warnings: what is valid but probably not meant, each with its fix.

mod addresses;
pub(crate) mod paths;
mod placeholders;
pub(crate) mod slips;

pub(crate) use paths::check_paths;

use super::size::FEWER_PATHS;
use super::{Action, ActionSet, Category, PathKind, Policy, Scope, Ttl};
use crate::error::Remedy;
use crate::{Finding, text};

const LONG_TTL_SECONDS: u64 = 12 * 3_600;
/// Many proxies refuse a longer header.
pub(crate) const LARGE_TOKEN_BYTES: usize = 8 * 1024;

/// The part of a policy that a warning is about.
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
    /// A variable's name and its new value.
    SetValue(String, String),
    AddPrefix,
    SetScope(Scope),
    AddActions(ActionSet),
    SetTtl(Ttl),
}

/// What is wrong, so that a bulk run can say each thing once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    AdminScope,
    HalfMultipart,
    WritesAnywhere,
    LongTtl,
    LargeToken,
    TooMany,
    Covered,
    Address,
    BucketName,
    PercentEncoded,
    FilePath,
    LeadingSlash,
    Backslash,
    Wildcard,
    Quoted,
    List,
    Placeholder,
    SharedSegment,
    Key,
    OuterSpace,
    Invisible,
    NotNfc,
    OpenPrefix,
    FolderAsObject,
    Spreadsheet,
    LostCharacters,
    Blank,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Warning {
    pub field: Field,
    pub kind: Kind,
    /// A few words that fit beside the field.
    pub brief: String,
    pub message: String,
    pub help: String,
    pub fix: Option<Fix>,
}

impl Warning {
    pub fn finding(&self) -> Finding {
        let warning = Finding::warning(&self.message);
        if self.kind == Kind::LongTtl {
            return warning.fix_by(&format!("{}; ", self.help), Remedy::OutliveTtl);
        }
        warning.fix(&self.help)
    }
}

pub(crate) fn check(policy: &Policy) -> Vec<Warning> {
    let paths: Vec<_> = policy.paths.iter().map(|(kind, template)| (kind, template.as_str())).collect();
    let mut warnings =
        check_operations(policy.operations.scope(), policy.operations.action_set(), paths.is_empty());
    warnings.extend(check_paths(&paths, policy.bucket.as_str()));
    warnings.extend(check_token_size(policy.least_token_bytes()));
    warnings.extend(check_ttl(policy.ttl));
    warnings
}

pub(crate) fn check_operations(scope: Option<Scope>, actions: ActionSet, whole_bucket: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Some(scope) = scope.filter(|scope| scope.is_admin()) {
        let narrower = if scope.writes() { Scope::ObjectReadWrite } else { Scope::ObjectReadOnly };
        warnings.push(Warning {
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
    warnings.extend(check_multipart(actions));
    let writes = actions.without(Category::Read.actions()).without(ActionSet::of(&[Action::HeadBucket]));
    if whole_bucket && !writes.is_empty() {
        warnings.push(Warning {
            field: Field::Paths,
            kind: Kind::WritesAnywhere,
            brief: "can write anywhere".into(),
            message: "the holder can write to the whole bucket".into(),
            help: "add a prefix or an object".into(),
            fix: Some(Fix::AddPrefix),
        });
    }
    warnings
}

fn check_multipart(actions: ActionSet) -> Option<Warning> {
    use Action::{CompleteMultipartUpload, CreateMultipartUpload, UploadPart, UploadPartCopy};
    let part = if actions.contains(UploadPartCopy) { UploadPartCopy } else { UploadPart };
    let needed = ActionSet::of(&[CreateMultipartUpload, part, CompleteMultipartUpload]);
    let missing = needed.without(actions);
    if missing.is_empty() || missing == needed {
        return None;
    }
    let names = text::join(&missing.names(), "and");
    Some(Warning {
        field: Field::Operations,
        kind: Kind::HalfMultipart,
        brief: "half of a multipart set".into(),
        message: format!("half of a multipart set: an upload in parts also needs {names}"),
        help: format!("add {names}"),
        fix: Some(Fix::AddActions(missing)),
    })
}

pub(crate) fn check_ttl(ttl: Ttl) -> Option<Warning> {
    (ttl.seconds() > LONG_TTL_SECONDS).then(|| Warning {
        field: Field::Ttl,
        kind: Kind::LongTtl,
        brief: "over 12 hours".into(),
        message: format!("the TTL {ttl} is over 12 hours, and one credential cannot be revoked alone"),
        help: "use \"12h\" or less".into(),
        fix: Ttl::from_seconds(LONG_TTL_SECONDS).ok().map(Fix::SetTtl),
    })
}

pub(crate) fn check_token_size(token_bytes: usize) -> Option<Warning> {
    (token_bytes > LARGE_TOKEN_BYTES).then(|| Warning {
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
