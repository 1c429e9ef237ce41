//! Where a credential points: a bucket's name and its jurisdiction.

use crate::{Error, ErrorKind, Result, text};
use std::{fmt, str::FromStr};

/// R2's limit on a key.
pub(crate) const MAX_PATH_BYTES: usize = 1024;

/// A bucket name: 3 to 63 lower-case letters, digits and hyphens, with no hyphen at either end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bucket(String);

impl Bucket {
    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Bucket {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let stray = name.chars().find(|c| !matches!(c, 'a'..='z' | '0'..='9' | '-'));
        let (problem, help) = match stray {
            _ if name.is_empty() => ("is empty".into(), "name one bucket"),
            _ if name.contains('/') => {
                ("holds a /".into(), "give the name alone; folders go in the prefixes")
            }
            _ if name.contains("${") => ("holds a variable".into(), "variables work only in paths"),
            Some('A'..='Z') => ("has capital letters".into(), "write it in lower case"),
            Some(c) => (
                format!("holds {}", text::quoted(&c.to_string())),
                "use lower-case letters, digits and hyphens",
            ),
            None if !(3..=63).contains(&name.len()) => {
                (format!("has {}", text::count(name.len(), "character")), "use 3 to 63")
            }
            None if name.starts_with('-') || name.ends_with('-') => {
                ("has a hyphen at one end".into(), "start and end with a letter or digit")
            }
            None => return Ok(Self(name.to_owned())),
        };
        Err(Error::new(format!("the bucket name {} {problem}", text::quoted(name)), help)
            .of_kind(ErrorKind::Policy))
    }
}

impl fmt::Display for Bucket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Which of R2's hosts serves a bucket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Jurisdiction {
    /// The ordinary host, even if the parent's endpoint names another.
    Default,
    /// The European Union.
    Eu,
    /// The United States.
    Us,
    /// FedRAMP.
    Fedramp,
    /// FedRAMP High. Its host name is inferred from the others, not documented.
    FedrampHigh,
}

impl Jurisdiction {
    pub(crate) const ALL: [Self; 5] = [Self::Default, Self::Eu, Self::Us, Self::Fedramp, Self::FedrampHigh];

    /// The name as Cloudflare writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Eu => "eu",
            Self::Us => "us",
            Self::Fedramp => "fedramp",
            Self::FedrampHigh => "fedramp-high",
        }
    }
}

impl FromStr for Jurisdiction {
    type Err = Error;

    /// Reads a name in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let help = text::did_you_mean(name, &Self::ALL.map(Self::name));
            Error::new(format!("unknown jurisdiction {}", text::quoted(name)), help)
                .of_kind(ErrorKind::Policy)
        })
    }
}

impl fmt::Display for Jurisdiction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
