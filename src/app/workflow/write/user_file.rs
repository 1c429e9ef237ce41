//! A file that the user has named, and what goes into it.

use crate::Error;
use crate::app::explain::Output;
use crate::app::os::known_secrets::Secrets;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Credentials(Output),
    /// One part of a credential.
    Value,
    /// The lines of a bulk run.
    Rows,
    Signer,
    Policy,
}

/// A file that the user has named, and what it must not cost them.
#[derive(Clone, Debug)]
pub(crate) struct UserFile {
    pub path: PathBuf,
    pub content: Content,
    /// Whether a write with nobody to ask may do what the builder would ask about.
    pub is_forced: bool,
    pub policy_in_use: Option<PathBuf>,
    pub secrets: Secrets,
}

pub(crate) fn refusal(message: &str) -> Error {
    Error::new(message, "write to a file of its own; nothing was changed")
}
