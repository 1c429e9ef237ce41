//! What `--format` and the copy dialog offer: the library's formats, and the note.

use super::note;
use crate::credential::Credential;
use crate::export::{FORMATS, Format};
use crate::policy::Grant;
use crate::{Error, Result, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Format(Format),
    /// It needs the grant as well as the credential, so it is no [`Format`].
    Note,
}

impl Default for Output {
    fn default() -> Self {
        Self::Format(Format::default())
    }
}

impl Output {
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.into_iter().map(|(format, ..)| Self::Format(format)).chain([Self::Note])
    }

    pub fn named(name: &str) -> Result<Self> {
        Self::all().find(|output| output.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = Self::all().map(Self::name).collect();
            Error::new(format!("unknown format {}", text::quoted(name)), text::did_you_mean(name, &names))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Format(format) => format.name(),
            Self::Note => "note",
        }
    }

    pub fn usage(self) -> &'static str {
        match self {
            Self::Format(format) => FORMATS[format as usize].2,
            Self::Note => "plain text, for a person",
        }
    }

    /// The text holds secrets.
    pub fn render(self, credential: &Credential, grant: &Grant) -> String {
        match self {
            Self::Format(format) => format.render(credential),
            Self::Note => note::render(credential, grant),
        }
    }
}
