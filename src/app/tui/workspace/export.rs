//! What is taken from a minted credential or from the policy, and where it goes.

use crate::app::explain::Output;
use crate::app::signer::Language;
use crate::app::store::history::{Destination, Way};
use crate::app::workflow::write::{Consent, Content};
use crate::credential::Credential;
use crate::policy::Grant;
use crate::secret::Secret;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Export {
    Whole(Output),
    /// It is minted for one object, and so is no part of the policy's own credential.
    Link,
    AccessKeyId,
    SecretAccessKey,
    SessionToken,
    Endpoint,
    /// It comes from the policy alone, and nothing is minted for it.
    Signer(Language),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ExportTo {
    Clipboard,
    PrintOnExit,
    File(FileChoice),
    Screen,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FileChoice {
    pub path: PathBuf,
    /// Of the profile, the remote or the secret, if it is not the usual one.
    pub name: Option<String>,
    pub consent: Consent,
}

impl ExportTo {
    pub fn destination(&self, export: Export) -> Destination {
        match self {
            _ if export == Export::Link => Way::Link.into(),
            Self::Clipboard => Way::Copied.into(),
            Self::PrintOnExit => Way::Printed.into(),
            Self::File(choice) => Destination::to_file(&choice.path),
            Self::Screen => Way::Shown.into(),
        }
    }

    pub fn name(&self) -> Option<&str> {
        if let Self::File(choice) = self { choice.name.as_deref() } else { None }
    }
}

impl Default for Export {
    fn default() -> Self {
        Self::Whole(Output::default())
    }
}

impl Export {
    pub fn all() -> Vec<Self> {
        let values = [Self::AccessKeyId, Self::SecretAccessKey, Self::SessionToken, Self::Endpoint];
        let for_a_person = [Self::Whole(Output::Note), Self::Link];
        let formats = Output::all().filter(|&output| output != Output::Note).map(Self::Whole);
        for_a_person.into_iter().chain(formats).chain(values).chain(Self::signers()).collect()
    }

    pub fn signers() -> Vec<Self> {
        Language::ALL.map(Self::Signer).into()
    }

    pub fn is_signer(self) -> bool {
        matches!(self, Self::Signer(_))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Whole(format) => format.name(),
            Self::Link => "presigned link",
            Self::AccessKeyId => "access key ID",
            Self::SecretAccessKey => "secret access key",
            Self::SessionToken => "session token",
            Self::Endpoint => "endpoint",
            Self::Signer(Language::Typescript) => "TypeScript signer",
            Self::Signer(Language::Javascript) => "JavaScript signer",
            Self::Signer(Language::Python) => "Python signer",
            Self::Signer(Language::Go) => "Go signer",
        }
    }

    pub fn content(self) -> Content {
        match self {
            Self::Whole(output) => Content::Credentials(output),
            Self::Signer(_) => Content::Signer,
            Self::Link | Self::AccessKeyId | Self::SecretAccessKey | Self::SessionToken | Self::Endpoint => {
                Content::Value
            }
        }
    }

    /// As the subject of a sentence.
    pub fn noun(self) -> String {
        match self {
            Self::Whole(format) => format.noun(),
            value => value.name().to_owned(),
        }
    }

    /// A signer takes nothing from a credential.
    pub fn render(self, credential: &Credential, grant: &Grant, link: &Secret, name: Option<&str>) -> Secret {
        match self {
            Self::Whole(format) => format.render(credential, grant, name).into(),
            Self::Link => link.clone(),
            Self::AccessKeyId => credential.access_key_id().into(),
            Self::SecretAccessKey => credential.secret_access_key().into(),
            Self::SessionToken => credential.session_token().into(),
            Self::Endpoint => credential.endpoint().into(),
            Self::Signer(_) => Secret::default(),
        }
    }
}
