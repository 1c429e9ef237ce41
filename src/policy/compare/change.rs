//! One way in which two policies differ.

use crate::policy::ttl::spell_out;
use crate::policy::{AccountId, Action, Bucket, Jurisdiction, Ttl};
use crate::text::{self};
use std::fmt;

/// Something that one policy grants and the other cannot be shown to. It displays in plain words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// Another bucket.
    Bucket(Bucket),
    /// Another jurisdiction. `None` is the parent's, which could be any.
    Jurisdiction(Option<Jurisdiction>),
    /// Another account. `None` is the parent's, which could be any.
    Account(Option<AccountId>),
    /// The name of an error that stops the other policy, or some of its values, and that this one accepts.
    Accept(&'static str),
    /// One action.
    Action(Action),
    /// Viewing the bucket's configuration and data catalog, as both admin scopes allow.
    ViewSettings,
    /// Changing the bucket's configuration and data catalog.
    ChangeSettings,
    /// Every key.
    WholeBucket,
    /// A prefix, as written.
    Prefix(String),
    /// An object path, as written.
    Object(String),
    /// Replacing objects, which the other forbids with `overwrite = false`.
    Overwrite,
    /// Among several policies: these actions, on these paths of one bucket.
    Access {
        /// The bucket of the paths.
        bucket: Bucket,
        /// Each of them reaches all of the paths.
        actions: Vec<Action>,
        /// Each is a [`Self::Prefix`], a [`Self::Object`] or [`Self::WholeBucket`].
        paths: Vec<Change>,
    },
    /// The longer lifetime.
    Lifetime(Ttl),
}
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bucket(bucket) => write!(f, "the bucket {bucket}"),
            Self::Jurisdiction(Some(jurisdiction)) => write!(f, "the jurisdiction {jurisdiction}"),
            Self::Jurisdiction(None) => f.write_str("the parent's jurisdiction"),
            Self::Account(Some(account)) => write!(f, "the account {account}"),
            Self::Account(None) => f.write_str("any account"),
            Self::Accept(name) => write!(f, "what {name} would refuse"),
            Self::Action(action) => write!(f, "{action}"),
            Self::ViewSettings => f.write_str("viewing the bucket's settings and data catalog"),
            Self::ChangeSettings => f.write_str("changing the bucket's settings and data catalog"),
            Self::WholeBucket => f.write_str("the whole bucket"),
            Self::Prefix(path) => write!(f, "the prefix {}", text::quoted(path)),
            Self::Object(path) => write!(f, "the object {}", text::quoted(path)),
            Self::Overwrite => f.write_str("overwriting objects"),
            Self::Access { bucket, actions, paths } => {
                let actions: Vec<&str> = actions.iter().map(|action| action.name()).collect();
                let paths: Vec<String> = paths.iter().map(ToString::to_string).collect();
                write!(f, "{} on {} in {bucket}", text::join(&actions, "and"), text::join(&paths, "and"))
            }
            Self::Lifetime(ttl) => write!(f, "a lifetime of {}", spell_out(ttl.seconds())),
        }
    }
}
