//! The one way to start another program, so that none inherits the parent's secret or API token.

use crate::credential::environment::{self, API_TOKEN, KEY_PAIRS};
use crate::credential::{is_token_value, secret_from_token_value};
use crate::secret::Secret;
use std::ffi::OsStr;
use std::process::Command;

/// Cloudflare's tools also take account-wide credentials from these.
const OTHER_CLOUDFLARE_SECRETS: [&str; 3] = ["CF_API_TOKEN", "CLOUDFLARE_API_KEY", "CF_API_KEY"];

/// A command whose environment lacks the parent's variables, and any other that holds one of `known`.
pub(crate) fn command(program: impl AsRef<OsStr>, known: &[&Secret]) -> Command {
    let inherited: Vec<Secret> = [KEY_PAIRS[0][1], KEY_PAIRS[1][1], API_TOKEN]
        .iter()
        .filter_map(|name| environment::filled(&environment::process_variable, name))
        .collect();
    let secrets: Vec<&Secret> = known.iter().copied().chain(&inherited).collect();
    let mut command = Command::new(program);
    for name in KEY_PAIRS.as_flattened().iter().chain(&[API_TOKEN]).chain(&OTHER_CLOUDFLARE_SECRETS) {
        command.env_remove(name);
    }
    for (name, value) in std::env::vars_os() {
        if holds_any(&Secret::from(value.to_string_lossy().into_owned()), &secrets) {
            command.env_remove(name);
        }
    }
    command
}

/// Whether the text holds one of the secrets, or is the token value that one of them is the hash of.
pub(crate) fn holds_any(text: &Secret, secrets: &[&Secret]) -> bool {
    let text = text.expose().trim();
    let derived = is_token_value(text).then(|| secret_from_token_value(text));
    secrets.iter().any(|&secret| secret.is_in(text) || derived.as_ref() == Some(secret))
}

/// A command line that the operator wrote, run by the platform's shell.
pub(crate) fn shell(line: &str) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut shell = command(program, &[]);
    shell.args([flag, line]);
    shell
}
