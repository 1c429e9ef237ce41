//! The S3 actions that a token can name.

use super::iam;
use crate::{Error, ErrorKind, Result, text};
use std::cell::LazyCell;
use std::{fmt, str::FromStr};

/// Defines the enum and its facts from one table.
macro_rules! actions {
    ($($name:ident $category:ident $explanation:literal)*) => {
        /// One S3 action. No action implies another.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Action {
            $(#[doc = concat!("Lets the holder ", $explanation, ".")] $name,)*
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

            pub(crate) fn explanation(self) -> &'static str {
                match self { $(Self::$name => $explanation,)* }
            }
        }
    };
}

actions! {
    HeadObject Read "read an object's size, type and metadata"
    GetObject Read "download an object"
    GetBucketLocation Read "read the bucket's location hint"
    ListObjectsV1 Read "list keys with the older call, as s3cmd does"
    ListObjectsV2 Read "list keys, as most clients do"
    ListMultipartUploads Read "list the unfinished multipart uploads"
    ListParts Read "list the parts of an unfinished upload"
    PutObject Write "upload or overwrite an object in one request"
    DeleteObject Write "delete one object"
    DeleteObjects Write "delete many objects at once, as s5cmd does"
    CopyObject Write "copy an object on the server"
    CreateMultipartUpload Multipart "start an upload in parts"
    UploadPart Multipart "send one part of an upload"
    UploadPartCopy Multipart "take one part from an existing object"
    AbortMultipartUpload Multipart "cancel an upload and free its parts"
    CompleteMultipartUpload Multipart "join the parts into an object"
    HeadBucket Unconfirmed "check that the bucket exists"
    DeleteObjectsByPrefix Unconfirmed "delete every key under a prefix"
}

impl FromStr for Action {
    type Err = Error;

    /// Reads a name in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        Self::reader_of(&[])(name).map_err(|error| error.of_kind(ErrorKind::Policy))
    }
}

impl Action {
    /// Reads the names of one list. What one of IAM's names takes on R2 depends on the others.
    pub(crate) fn reader_of(list: &[&str]) -> impl Fn(&str) -> Result<Self> {
        let list_reads = LazyCell::new(|| iam::actions_for(list).contains(Self::GetObject));

        move |name| {
            let known = Self::ALL.iter().copied().find(|action| action.name().eq_ignore_ascii_case(name));
            known.ok_or_else(|| {
                let help = iam::advice(name, *list_reads).unwrap_or_else(|| nearest_action(name));
                Error::new(format!("unknown action {}", text::quoted(name)), help)
            })
        }
    }
}

fn nearest_action(name: &str) -> String {
    let bare = iam::without_service(name);
    if ["listobjects", "list"].contains(&bare.to_ascii_lowercase().as_str()) {
        return "did you mean ListObjectsV2?".to_owned();
    }
    if name.parse::<super::Scope>().is_ok() {
        return "that is a scope: give it as the scope".to_owned();
    }

    let nearest =
        text::did_you_mean(bare, &Action::ALL.iter().map(|action| action.name()).collect::<Vec<_>>());
    if bare == name {
        nearest
    } else {
        format!("R2's actions have no s3: in front, nor all that IAM has; {nearest}")
    }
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
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "Read",
            Self::Write => "Write",
            Self::Multipart => "Multipart",
            Self::Unconfirmed => "Unconfirmed",
        }
    }

    pub fn actions(self) -> ActionSet {
        Action::ALL.iter().copied().filter(|action| action.category() == self).collect()
    }
}

/// An upload that fails must be able to free its parts.
pub(crate) const MULTIPART_UPLOAD: [Action; 4] = [
    Action::CreateMultipartUpload,
    Action::UploadPart,
    Action::CompleteMultipartUpload,
    Action::AbortMultipartUpload,
];

/// Actions, each once, in the order of Cloudflare's table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ActionSet(u32);

impl ActionSet {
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

    pub fn has_all(self, other: Self) -> bool {
        other.without(self).is_empty()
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
