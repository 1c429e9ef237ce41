//! The S3 actions that a token can name.

use std::fmt;

/// Defines the enum and its facts from one table.
macro_rules! actions {
    ($($name:ident $category:ident)*) => {
        /// One S3 action. No action implies another.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Action {
            $(#[doc = concat!("The S3 call `", stringify!($name), "`.")] $name,)*
        }

        impl Action {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            /// The name as Cloudflare writes it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }

            pub(crate) fn category(self) -> Category {
                match self { $(Self::$name => Category::$category,)* }
            }
        }
    };
}

actions! {
    HeadObject Read
    GetObject Read
    GetBucketLocation Read
    ListObjectsV1 Read
    ListObjectsV2 Read
    ListMultipartUploads Read
    ListParts Read
    PutObject Write
    DeleteObject Write
    DeleteObjects Write
    CopyObject Write
    CreateMultipartUpload Multipart
    UploadPart Multipart
    UploadPartCopy Multipart
    AbortMultipartUpload Multipart
    CompleteMultipartUpload Multipart
    HeadBucket Unconfirmed
    DeleteObjectsByPrefix Unconfirmed
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Read,
    Write,
    Multipart,
    /// Listed by the REST API, but not known to work in a locally signed token.
    Unconfirmed,
}

impl Category {
    pub fn actions(self) -> ActionSet {
        Action::ALL.iter().copied().filter(|action| action.category() == self).collect()
    }
}

/// Actions, each once, in the order of Cloudflare's table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ActionSet(u32);

pub(crate) const WRITING: &[Action] = &[
    Action::PutObject,
    Action::CopyObject,
    Action::CreateMultipartUpload,
    Action::UploadPart,
    Action::UploadPartCopy,
    Action::CompleteMultipartUpload,
];
pub(crate) const DELETING: &[Action] =
    &[Action::DeleteObject, Action::DeleteObjects, Action::DeleteObjectsByPrefix];

impl ActionSet {
    pub fn has_any(self, actions: &[Action]) -> bool {
        actions.iter().any(|&action| self.contains(action))
    }

    /// A source and a target must lie within one policy, so the paths of these cannot be split or joined.
    pub fn copies(self) -> bool {
        self.has_any(&[Action::CopyObject, Action::UploadPartCopy])
    }

    pub fn of(actions: &[Action]) -> Self {
        actions.iter().copied().collect()
    }

    pub fn contains(self, action: Action) -> bool {
        self.0 & (1 << action as u32) != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Action> {
        Action::ALL.iter().copied().filter(move |&action| self.contains(action))
    }

    pub fn names(self) -> Vec<&'static str> {
        self.iter().map(Action::name).collect()
    }
}

impl FromIterator<Action> for ActionSet {
    fn from_iter<I: IntoIterator<Item = Action>>(actions: I) -> Self {
        Self(actions.into_iter().fold(0, |bits, action| bits | 1 << action as u32))
    }
}
