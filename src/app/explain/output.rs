//! What `--format` and the copy dialog offer: the library's formats, and the note.

use super::note;
use crate::credential::Credential;
use crate::export::{self, DEMO_REMARK, FORMATS, Format, Labels};
use crate::policy::Grant;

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

    pub fn name(self) -> &'static str {
        match self {
            Self::Format(format) => format.name(),
            Self::Note => "note",
        }
    }

    pub fn usage(self) -> &'static str {
        match self {
            Self::Format(format) => format.usage(),
            Self::Note => "plain text, for a person",
        }
    }

    /// Whether it defines a profile, a remote or a secret.
    pub fn takes_name(self) -> bool {
        matches!(
            self,
            Self::Format(Format::AwsProfile | Format::AwsCredentials | Format::Rclone | Format::Duckdb)
        )
    }

    /// The text holds secrets.
    pub fn render(self, credential: &Credential, grant: &Grant, name: Option<&str>) -> String {
        let is_demo = credential.is_demo();
        match self {
            Self::Format(format) => export::render(format, credential, Labels { name, is_demo }),
            Self::Note => note::render(credential, grant, is_demo.then_some(DEMO_REMARK)),
        }
    }
}
