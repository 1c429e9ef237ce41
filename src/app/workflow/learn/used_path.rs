//! A path that a job has used, and why it is in the policy.

use crate::policy::PathKind;

/// Of two uses of one key, the later in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    /// It is not there, and a client takes that answer otherwise than a refusal.
    Missing,
    Read,
    Changed,
}

/// Why a path is in the policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PathReason {
    TooManyPaths,
    AboveDates,
    SeveralKeys,
    RandomNames,
    Listed,
    /// The only reason of an object.
    Key(Use),
}

/// The empty prefix is the whole bucket.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UsedPath {
    pub text: String,
    pub reason: PathReason,
}

impl PathReason {
    pub fn kind(self) -> PathKind {
        if matches!(self, Self::Key(_)) { PathKind::Object } else { PathKind::Prefix }
    }
}

impl UsedPath {
    pub fn kind(&self) -> PathKind {
        self.reason.kind()
    }

    pub(super) fn covers(&self, other: &Self) -> bool {
        match self.kind() {
            PathKind::Prefix => other.text.starts_with(&self.text),
            PathKind::Object => other.text == self.text,
        }
    }
}

/// With its closing `/`. Empty at the top of the bucket.
pub(crate) fn folder_of(path: &str) -> &str {
    let inner = path.strip_suffix('/').unwrap_or(path);

    inner.rfind('/').map_or("", |slash| &path[..=slash])
}

/// The deepest folder that holds both, or is one of them.
pub(crate) fn common_folder<'a>(one: &'a str, other: &str) -> &'a str {
    let shared = one.bytes().zip(other.bytes()).take_while(|(own, others)| own == others).count();

    memchr::memrchr(b'/', &one.as_bytes()[..shared]).map_or("", |slash| &one[..=slash])
}
