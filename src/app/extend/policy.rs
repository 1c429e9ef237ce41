//! Policies and their parts.

use crate::policy::path::Piece;
use crate::policy::{Action, ActionSet, Category, Grant, Paths, Policy, Scope, Template, Vars, Verdict};
use crate::{Error, Result, text};
use std::collections::HashSet;

/// An upload that fails must be able to free its parts.
pub(crate) const MULTIPART_UPLOAD: [Action; 4] = [
    Action::CreateMultipartUpload,
    Action::UploadPart,
    Action::CompleteMultipartUpload,
    Action::AbortMultipartUpload,
];

impl Policy {
    /// With its variables left in the paths. It is for judging and for words, and is never signed.
    pub(crate) fn as_written(&self) -> Grant {
        self.with_filled(
            self.paths.prefixes().map(Into::into).collect(),
            self.paths.objects().map(Into::into).collect(),
        )
    }

    /// The policy with these values written into its paths. Its other variables stay.
    pub(crate) fn with_values(&self, vars: &Vars) -> Result<Self> {
        vars.check_values(self)?;
        let filled = self.partly_filled(vars)?;

        // No path can be written with a `$` before a variable, since that is the escape.
        let unfilled = |policy: &Self| {
            let names = policy.paths.iter().flat_map(|(_, path)| path.variables());
            names.filter(|name| vars.get(name).is_none()).count()
        };
        if unfilled(&filled) != unfilled(self) {
            return Err(Error::new(
                "a value ends in $, just before another variable",
                "give both values, or neither",
            ));
        }
        Ok(filled)
    }

    /// The values are checked only as segments, so this is for the history's account of a bulk run, and is never signed.
    pub(crate) fn partly_filled(&self, vars: &Vars) -> Result<Self> {
        self.fill_with(|name| vars.get(name).or(Some("x")))?;

        let fill = |paths: &[Template]| {
            paths.iter().map(|path| Template::parse(&path.partly_filled(vars))).collect::<Result<_>>()
        };
        let paths = Paths { prefixes: fill(&self.paths.prefixes)?, objects: fill(&self.paths.objects)? };
        Ok(Self { paths, ..self.clone() })
    }
}

impl Paths {
    /// Every path, as written.
    pub(crate) fn written(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().map(|(_, path)| path.as_str())
    }
}

impl Template {
    /// The path as written, with the variables that have a value filled and the others left in place.
    pub fn partly_filled(&self, vars: &Vars) -> String {
        // Text is escaped a whole run at a time: a `$` and a `{` may come from two pieces.
        let (mut written, mut text) = (String::new(), String::new());
        for piece in self.pieces() {
            match piece {
                Piece::Text(part) => text.push_str(part),
                Piece::Variable(name) => match vars.get(name) {
                    Some(value) => text.push_str(value),
                    None => written += &format!("{}${{{name}}}", Self::escape(&std::mem::take(&mut text))),
                },
            }
        }
        written + &Self::escape(&text)
    }
}

impl Vars {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// For policies that share the values.
    pub(crate) fn check_against_any<'a>(&self, policies: impl Iterator<Item = &'a Policy>) -> Result<()> {
        let used: HashSet<&str> = policies.flat_map(Policy::variables).collect();
        let Some(name) = self.0.keys().find(|name| !used.contains(name.as_str())) else { return Ok(()) };

        let message = format!("no policy uses the variable {}", text::quoted(name));
        Err(Error::new(message, "check its name: the value would limit nothing"))
    }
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
}

impl ActionSet {
    pub fn has_all(self, other: Self) -> bool {
        other.without(self).is_empty()
    }
}

impl Scope {
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::ObjectReadOnly => "read and list objects",
            Self::ObjectReadWrite => "read, write and list objects",
            Self::AdminReadOnly => "read objects, bucket settings, data catalog",
            Self::AdminReadWrite => "change objects, bucket settings, data catalog",
        }
    }
}

impl Verdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Allowed => "allowed",
            Self::Denied => "denied",
            Self::Unknown => "unknown",
        }
    }
}

impl Action {
    /// Goes on from "lets the holder".
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::HeadObject => "read an object's size, type and metadata",
            Self::GetObject => "download an object",
            Self::GetBucketLocation => "read the bucket's location hint",
            Self::ListObjectsV1 => "list keys with the older call, as s3cmd does",
            Self::ListObjectsV2 => "list keys, as most clients do",
            Self::ListMultipartUploads => "list the unfinished multipart uploads",
            Self::ListParts => "list the parts of an unfinished upload",
            Self::PutObject => "upload or overwrite an object in one request",
            Self::DeleteObject => "delete one object",
            Self::DeleteObjects => "delete many objects at once, as s5cmd does",
            Self::CopyObject => "copy an object on the server",
            Self::CreateMultipartUpload => "start an upload in parts",
            Self::UploadPart => "send one part of an upload",
            Self::UploadPartCopy => "take one part from an existing object",
            Self::AbortMultipartUpload => "cancel an upload and free its parts",
            Self::CompleteMultipartUpload => "join the parts into an object",
            Self::HeadBucket => "check that the bucket exists",
            Self::DeleteObjectsByPrefix => "delete every key under a prefix",
        }
    }
}
