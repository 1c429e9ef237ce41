//! Whom a credential is for, and how it leaves.

use crate::app::extend::secret::looks_secret;
use crate::{Error, Result, text};
use serde::{Deserialize, Serialize};
use std::ffi::OsStr;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// The limit for a holder, and for every other text that describes a mint.
pub(crate) const MOST_CHARACTERS: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Recipient {
    /// It is recorded. The token does not name it.
    pub holder: Option<String>,
    /// The credential gets a parent of its own, so that it can end alone.
    pub is_revocable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Way {
    Copied,
    Printed,
    /// On the builder's screen.
    Shown,
    File,
    Link,
    Command,
    Gateway,
    /// A way that only a newer r2mint knows.
    #[serde(other)]
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Destination {
    pub way: Way,
    /// The file, or the program's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
}

pub(crate) fn checked_holder(typed: &str) -> Result<String> {
    // Mail programs and some keyboards write spaces of their own.
    let holder = &typed.trim().replace(|c: char| c.is_whitespace() && !c.is_control(), " ");
    let problem = if holder.is_empty() {
        "is empty"
    } else if holder.chars().nth(MOST_CHARACTERS).is_some() {
        "is over the limit of 200 characters"
    } else if text::has_invisible(holder) {
        "holds a control or invisible character"
    } else if looks_secret(holder) {
        "looks like a secret"
    } else {
        return Ok(holder.to_owned());
    };

    Err(Error::new(format!("the holder {problem}"), "name a person, a team, a job or a ticket, on one line"))
}

/// Equal for two ways to write one holder: in any letter case, spacing and Unicode form.
pub(crate) fn holder_key(holder: &str) -> String {
    let folded: String = match holder.is_ascii() {
        true => holder.to_ascii_lowercase(),
        // By way of upper case, ß becomes ss, and both small sigmas become one.
        false => {
            let upper = holder.nfkd().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
            upper.flat_map(char::to_lowercase).nfkc().collect()
        }
    };
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Way {
    pub fn named(name: &str) -> Self {
        Self::deserialize(serde_json::Value::from(name)).unwrap_or(Self::Other)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Copied => "copied",
            Self::Printed => "printed",
            Self::Shown => "shown",
            Self::File => "file",
            Self::Link => "link",
            Self::Command => "command",
            Self::Gateway => "gateway",
            Self::Other => "other",
        }
    }
}

impl From<Way> for Destination {
    fn from(way: Way) -> Self {
        Self { way, to: None }
    }
}

impl Destination {
    pub fn to_file(path: &Path) -> Self {
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self { way: Way::File, to: Some(whole.to_string_lossy().into_owned()) }
    }

    /// Only its name is kept. Arguments may hold a password, and so may a whole line that was given as a program.
    pub fn to_program(way: Way, program: &OsStr) -> Self {
        let whole = program.to_string_lossy();
        let first_word = whole.split_whitespace().next().filter(|_| !Path::new(program).is_file());
        let path = first_word.unwrap_or(&whole);

        let name = Path::new(path).file_name().and_then(OsStr::to_str).filter(|_| !path.contains('='));
        let is_plain = |name: &&str| name.chars().all(|c| c.is_alphanumeric() || "-_.+ ".contains(c));
        Self { way, to: name.filter(is_plain).map(str::to_owned) }
    }

    /// Goes on from "it was".
    pub fn words(&self) -> String {
        match (self.way, self.to.as_deref()) {
            (Way::Shown, _) => "shown in the builder".into(),
            (Way::File, to) => format!("written to {}", to.unwrap_or("a file")),
            (Way::Link, _) => "put in a link".into(),
            (Way::Command, to) => format!("given to {}", to.unwrap_or("a command")),
            (Way::Gateway, Some(program)) => format!("used by the gateway, for {program}"),
            (Way::Gateway, None) => "used by the gateway".into(),
            (Way::Other, _) => "handed over".into(),
            (Way::Copied | Way::Printed, _) => self.way.name().into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_is_known_by_its_name_alone() {
        let name = |program: &str| Destination::to_program(Way::Command, program.as_ref()).to;

        assert_eq!(name("./jobs/backup.sh").as_deref(), Some("backup.sh"));
        assert_eq!(name("psql postgres://ops:hunter2@db/hunter3").as_deref(), Some("psql"));
        for line in ["PASSWORD=a/hunter2 psql", "echo;hunter2", "$(hunter2)", ""] {
            assert_eq!(name(line), None, "{line}");
        }
    }
}
