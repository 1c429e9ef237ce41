//! The one way to start another program, so that none inherits the parent's secret or API token.

#[cfg(windows)]
mod windows;

#[cfg(windows)]
pub(crate) use windows::{shell, spawn_detached};

use crate::app::os::known_secrets::{self, SECRET_VARIABLES, Secrets};
use crate::credential::REGION;
use crate::credential::environment::{KEY_PAIRS, Process};
use crate::export::{CREDENTIAL_VARIABLES, SETTING_VARIABLES};
use crate::secret::{Secret, shape};
use std::ffi::{OsStr, OsString};
use std::process::Command;

/// The address of `exec --refresh`, its bearer token, and a file with that token.
pub(crate) const REFRESH_VARIABLES: [&str; 3] = [
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
];
/// Bun prefers these to the AWS names.
pub(crate) const BUN_KEYS: [&str; 3] = ["S3_ACCESS_KEY_ID", "S3_SECRET_ACCESS_KEY", "S3_SESSION_TOKEN"];
pub(crate) const BUN_ENDPOINT: &str = "S3_ENDPOINT";
/// What only `exec --gateway` sets.
pub(crate) const GATEWAY_VARIABLES: [&str; 4] =
    ["AWS_ENDPOINT_URL", "AWS_ALLOW_HTTP", "DUCKDB_S3_ENDPOINT", "DUCKDB_S3_USE_SSL"];
pub(crate) const GATEWAY_KEY_PREFIX: &str = "R2MINT";
pub(crate) const AWS_FILE_VARIABLES: [&str; 3] =
    ["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"];
pub(crate) const EMPTY_FILE: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };
/// Of the folder in which `exec --refresh` keeps its own such files.
pub(crate) const FOLDER_PREFIX: &str = "r2mint-exec-";

/// A command whose environment lacks the parent's variables, and any other that holds one of `known`.
pub(crate) fn command(program: impl AsRef<OsStr>, known: &Secrets) -> Command {
    let secrets = known_secrets::in_environment().and(known.iter());

    #[cfg(windows)]
    let program = windows::find(program.as_ref());

    let mut command = Command::new(program);
    for name in KEY_PAIRS.as_flattened().iter().chain(&SECRET_VARIABLES) {
        command.env_remove(name);
    }
    for (name, value) in std::env::vars_os() {
        let value = Secret::from(value.to_string_lossy().into_owned());
        if secrets.are_in(value.expose()) {
            command.env_remove(name);
        }
    }
    command
}

/// A command line that the operator wrote, run by the platform's shell.
#[cfg(unix)]
pub(crate) fn shell(line: &str, known: &Secrets) -> Command {
    let mut shell = command("/bin/sh", known);
    shell.args(["-c", line]);
    shell
}

/// For a program that outlives us. On Unix it leaves the terminal by itself, and inherits only what it is given.
#[cfg(unix)]
pub(crate) fn spawn_detached(command: &mut Command) -> std::io::Result<std::process::Child> {
    command.spawn()
}

/// Takes out what `exec` or `eval` left behind, which would send the command's own `aws` calls to R2.
///
/// The operator's own AWS credentials stay, since that is how `aws` fetches a secret.
pub(crate) fn forget_minted(command: &mut Command) {
    let value = |name: &str| Process::value(name).unwrap_or_default();
    let has_our_settings = value("AWS_REGION").expose() == REGION
        && !value("S3_ENDPOINT_URL").is_empty()
        && value("S3_ENDPOINT_URL") == value("AWS_ENDPOINT_URL_S3");

    let token = value("AWS_SESSION_TOKEN");
    let is_behind_gateway = value("AWS_ACCESS_KEY_ID").expose().starts_with(GATEWAY_KEY_PREFIX);
    let has_minted_keys = is_behind_gateway
        || token.expose().starts_with(shape::SESSION_TOKEN_START)
        || (has_our_settings && !token.is_empty());
    let is_refreshed =
        has_our_settings && value(REFRESH_VARIABLES[0]).expose().starts_with("http://127.0.0.1:");
    let is_our_remote = has_our_settings && value("RCLONE_CONFIG_R2_ENDPOINT") == value("S3_ENDPOINT_URL");

    let mut names: Vec<OsString> = Vec::new();
    if has_minted_keys {
        names.extend(CREDENTIAL_VARIABLES.map(OsString::from));
    }
    if is_behind_gateway {
        names.extend(GATEWAY_VARIABLES.map(OsString::from));
    }
    if is_refreshed {
        let is_ours = |path: &str| path == EMPTY_FILE || path.contains(FOLDER_PREFIX);
        let our_files = AWS_FILE_VARIABLES.into_iter().filter(|name| is_ours(value(name).expose()));
        names.extend(REFRESH_VARIABLES.into_iter().chain(our_files).map(OsString::from));
    }
    if has_our_settings && (has_minted_keys || is_refreshed) {
        names.extend(SETTING_VARIABLES.map(OsString::from));
    }
    if is_our_remote {
        names.push(BUN_ENDPOINT.into());
        let all_names = std::env::vars_os().map(|(name, _)| name);
        names.extend(all_names.filter(|name| name.as_encoded_bytes().starts_with(b"RCLONE_CONFIG_R2_")));
    }

    for name in names {
        command.env_remove(name);
    }
}
