//! The operating system's keychain.

use crate::app::os;
use crate::error::Remedy;
use crate::secret::Secret;
use crate::{Error, ErrorKind, Result};
use keyring_core::Entry;
use keyring_core::api::CredentialStoreApi;
use std::collections::HashMap;

#[cfg(target_os = "macos")]
use apple_native_keyring_store::keychain::Store as Keychain;
#[cfg(all(unix, not(target_os = "macos")))]
use dbus_secret_service_keyring_store::Store as Keychain;
#[cfg(windows)]
use windows_native_keyring_store::Store as Keychain;

const SERVICE: &str = "r2mint";

fn entry(user: &str) -> Result<Entry> {
    if !has_session_bus() {
        return Err(unusable("there is no keychain here: no D-Bus session is running"));
    }
    let unreachable = |error| unusable(&format!("there is no keychain here: {error}"));

    // Or Windows lets the entry roam to the user's other machines.
    let modifiers = cfg!(windows).then(|| HashMap::from([("persistence", "Local")]));
    Keychain::new()
        .and_then(|keychain| keychain.build(SERVICE, user, modifiers.as_ref()))
        .map_err(unreachable)
}

/// Without this check libdbus would start a bus of its own, as a child with our environment.
fn has_session_bus() -> bool {
    cfg!(any(windows, target_os = "macos"))
        || os::variable("DBUS_SESSION_BUS_ADDRESS").is_some()
        || os::variable("XDG_RUNTIME_DIR")
            .is_some_and(|folder| std::path::Path::new(&folder).join("bus").exists())
}

fn unusable(message: &str) -> Error {
    Error::with_remedy(message, "unlock or start it, or ", Remedy::new(Remedy::KEEP_SECRET_ELSEWHERE))
        .of_kind(ErrorKind::Outside)
}

fn failure(error: keyring_core::Error) -> Error {
    unusable(&format!("the keychain refused: {error}"))
}

pub(crate) fn check_available() -> Result<()> {
    entry("probe").map(drop)
}

pub(super) fn get(user: &str) -> Result<Option<Secret>> {
    match entry(user)?.get_password() {
        Err(keyring_core::Error::NoEntry) => Ok(None),
        found => found.map(|text| Some(text.into())).map_err(failure),
    }
}

pub(super) fn set(user: &str, secret: &Secret) -> Result<()> {
    entry(user)?.set_password(secret.expose()).map_err(failure)
}

pub(super) fn remove(user: &str) -> Result<()> {
    match entry(user)?.delete_credential() {
        Err(keyring_core::Error::NoEntry) => Ok(()),
        outcome => outcome.map_err(failure),
    }
}
