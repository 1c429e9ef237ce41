//! The file that `--output` names, which is replaced whole.

use super::options::Chosen;
use crate::app::os::known_secrets::Secrets;
use crate::app::store::files::{self, shown};
use crate::app::store::library::Place;
use crate::{Error, Result, text};
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

/// `None` for standard output.
pub(super) fn named(flag: &Option<PathBuf>) -> Option<&Path> {
    flag.as_deref().filter(|path| path.as_os_str() != "-")
}

/// The text that would be lost. It is an error if that is the policy, or holds the parent's secret.
pub(super) fn replaceable_text(path: &Path, chosen: &Chosen, secrets: &Secrets) -> Result<Zeroizing<String>> {
    // Anything but an ordinary file is new, or is refused by the write.
    if !path.is_file() {
        return Ok(Zeroizing::default());
    }
    if is_file_of(chosen, path) {
        return Err(refusal(&format!("--output would replace the policy {}", chosen.label())));
    }

    let bytes =
        files::read_if_present(path).map_err(|error| error.in_file(&shown(path)))?.unwrap_or_default();
    // A secret is ASCII, whatever else the file is in.
    let old = text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned().into());
    if secrets.are_in(&old) {
        return Err(refusal(&format!("{} holds the parent's secret, which would be lost", shown(path))));
    }
    Ok(old)
}

pub(super) fn refusal(message: &str) -> Error {
    Error::new(message, "write to a file of its own; nothing was changed")
}

fn is_file_of(chosen: &Chosen, path: &Path) -> bool {
    let Some(Place::File(own)) = chosen.loaded.as_ref().map(|loaded| &loaded.place) else { return false };
    // A policy from a pipe has no real path.
    own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|other| own == other))
}
