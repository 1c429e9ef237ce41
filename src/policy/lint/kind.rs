//! The name of each finding, how much it weighs, and which of them a policy accepts.

use crate::text::{self, quoted};
use crate::{Error, Result};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    OpenPrefix,
    OpenVariable,
    SharedSegment,
    OverlappingPaths,
    Address,
    Wildcard,
    Placeholder,
    FilePath,
    LeadingSlash,
    Backslash,
    Quoted,
    List,
    OuterSpace,
    Invisible,
    NotNfc,
    QuestionMark,
    Secret,
    NotASegment,
    BlankValue,
    DamagedValue,
    BucketName,
    PercentEncoded,
    FolderAsObject,
    Covered,
    AdminScope,
    HalfMultipart,
    WritesAnywhere,
    LongTtl,
    LargeToken,
    TooMany,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    /// Harmless, or often meant.
    Warning,
    /// It stops a mint, unless the policy accepts it.
    Error,
    /// It stops every mint.
    Unacceptable,
}

/// In the order of the variants.
const KINDS: [(Kind, &str, Level); 30] = [
    (Kind::OpenPrefix, "open-prefix", Level::Error),
    (Kind::OpenVariable, "open-variable", Level::Error),
    (Kind::SharedSegment, "shared-segment", Level::Error),
    (Kind::OverlappingPaths, "overlapping-paths", Level::Error),
    (Kind::Address, "address", Level::Error),
    (Kind::Wildcard, "wildcard", Level::Error),
    (Kind::Placeholder, "placeholder", Level::Error),
    (Kind::FilePath, "file-path", Level::Error),
    (Kind::LeadingSlash, "leading-slash", Level::Error),
    (Kind::Backslash, "backslash", Level::Error),
    (Kind::Quoted, "quoted", Level::Error),
    (Kind::List, "list", Level::Error),
    (Kind::OuterSpace, "outer-space", Level::Error),
    (Kind::Invisible, "invisible-character", Level::Error),
    (Kind::NotNfc, "not-nfc", Level::Error),
    (Kind::QuestionMark, "question-mark", Level::Error),
    (Kind::Secret, "secret", Level::Unacceptable),
    (Kind::NotASegment, "not-a-segment", Level::Unacceptable),
    (Kind::BlankValue, "blank-value", Level::Unacceptable),
    (Kind::DamagedValue, "damaged-value", Level::Unacceptable),
    (Kind::BucketName, "bucket-name", Level::Warning),
    (Kind::PercentEncoded, "percent-encoded", Level::Warning),
    (Kind::FolderAsObject, "folder-as-object", Level::Warning),
    (Kind::Covered, "covered-path", Level::Warning),
    (Kind::AdminScope, "admin-scope", Level::Warning),
    (Kind::HalfMultipart, "half-multipart", Level::Warning),
    (Kind::WritesAnywhere, "writes-anywhere", Level::Warning),
    (Kind::LongTtl, "long-ttl", Level::Warning),
    (Kind::LargeToken, "large-token", Level::Warning),
    (Kind::TooMany, "more-findings", Level::Warning),
];

impl Kind {
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    pub fn is_error(self) -> bool {
        KINDS[self as usize].2 != Level::Warning
    }

    pub fn can_be_accepted(self) -> bool {
        KINDS[self as usize].2 != Level::Unacceptable
    }

    pub fn acceptable() -> impl Iterator<Item = Self> {
        KINDS.into_iter().map(|(kind, ..)| kind).filter(|kind| kind.can_be_accepted())
    }
}

/// Reads a name that `accept` may hold.
impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match KINDS.into_iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name)) {
            Some((kind, ..)) if kind.can_be_accepted() => Ok(kind),
            Some((_, name, _)) => Err(Error::new(
                format!("{name} cannot be accepted"),
                "remove it from accept, and correct the path or the value",
            )),
            None => {
                let names: Vec<&str> = Self::acceptable().map(Self::name).collect();
                let message = format!("no finding is named {}", quoted(name));
                Err(Error::new(message, text::did_you_mean(name, &names)))
            }
        }
    }
}

/// The findings that a policy takes as meant. One that cannot be accepted never gets in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Accepted(u32);

impl Accepted {
    pub fn contains(self, kind: Kind) -> bool {
        self.0 & (1 << kind as u32) != 0
    }

    #[must_use]
    pub fn with(self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        let acceptable = kinds.into_iter().filter(|kind| kind.can_be_accepted());
        Self(acceptable.fold(self.0, |bits, kind| bits | (1 << kind as u32)))
    }

    pub fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::acceptable().filter(move |&kind| self.contains(kind))
    }

    pub fn names(self) -> Vec<&'static str> {
        self.iter().map(Kind::name).collect()
    }
}

impl FromIterator<Kind> for Accepted {
    fn from_iter<I: IntoIterator<Item = Kind>>(kinds: I) -> Self {
        Self::default().with(kinds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_has_its_row_and_the_manual_names_it() {
        let manual = include_str!("../../../docs/reference.md");

        for (index, (kind, name, _)) in KINDS.into_iter().enumerate() {
            assert_eq!(kind as usize, index, "{name}");
            assert_eq!(name.parse::<Kind>().ok(), kind.can_be_accepted().then_some(kind));
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }
}
