//! What is done with a minted credential.

use crate::credential::Credential;
use crate::export::{FORMATS, Format};
use crate::minter::Via;
use crate::policy::Grant;
use crate::r2::Doubt;
use crate::secret::Secret;
use std::path::PathBuf;

/// What a copy takes from a credential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Export {
    Whole(Format),
    AccessKeyId,
    SecretAccessKey,
    SessionToken,
    Endpoint,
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

/// Why a credential is being minted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Goal {
    Copy,
    PrintOnExit,
    Write(PathBuf),
    Reveal,
}

/// The last credential that was minted.
#[derive(Clone, Debug)]
pub(in crate::tui) struct Held {
    pub doubt: Option<Doubt>,
    pub credential: Credential,
    pub grant: Grant,
    pub via: Via,
    pub is_revealed: bool,
}
