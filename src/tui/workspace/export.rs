//! What is taken from a minted credential, and where it goes.

use crate::credential::Credential;
use crate::export::{FORMATS, Format};
use crate::secret::Secret;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Export {
    Whole(Format),
    AccessKeyId,
    SecretAccessKey,
    SessionToken,
    Endpoint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Clipboard,
    PrintOnExit,
    File { path: PathBuf, may_replace: bool },
    Screen,
}

impl Default for Export {
    fn default() -> Self {
        Self::Whole(Format::default())
    }
}

impl Export {
    pub fn all() -> Vec<Self> {
        let values = [Self::AccessKeyId, Self::SecretAccessKey, Self::SessionToken, Self::Endpoint];
        FORMATS.iter().map(|&(format, ..)| Self::Whole(format)).chain(values).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Whole(format) => format.name(),
            Self::AccessKeyId => "access key ID",
            Self::SecretAccessKey => "secret access key",
            Self::SessionToken => "session token",
            Self::Endpoint => "endpoint",
        }
    }

    /// As the subject of a sentence.
    pub fn noun(self) -> String {
        match self {
            Self::Whole(format) => format!("{format} credentials"),
            value => value.name().to_owned(),
        }
    }

    /// Values that are copied one by one must fit together, so they share a credential.
    pub fn is_single_value(self) -> bool {
        matches!(self, Self::AccessKeyId | Self::SecretAccessKey | Self::SessionToken | Self::Endpoint)
    }

    pub fn render(self, credential: &Credential) -> Secret {
        match self {
            Self::Whole(format) => format.render(credential).into(),
            Self::AccessKeyId => credential.access_key_id().into(),
            Self::SecretAccessKey => credential.secret_access_key().into(),
            Self::SessionToken => credential.session_token().into(),
            Self::Endpoint => credential.endpoint().into(),
        }
    }
}
