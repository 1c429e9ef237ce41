//! The variables that r2mint gives a command, and how to tell them from the operator's own.

use crate::credential::REGION;
use crate::credential::environment::Process;
use crate::export::templates::{CREDENTIAL_VARIABLES, RCLONE_SETTINGS, SETTING_VARIABLES};
use crate::secret::shape;
use std::process::Command;

/// Bun prefers these to the AWS names.
pub(crate) const BUN_KEYS: [&str; 3] = ["S3_ACCESS_KEY_ID", "S3_SECRET_ACCESS_KEY", "S3_SESSION_TOKEN"];
/// Bun takes the first that is set, and reads neither of those that the AWS tools do.
pub(crate) const BUN_ENDPOINTS: [&str; 2] = [BUN_ENDPOINT, "AWS_ENDPOINT"];
pub(crate) const BUN_ENDPOINT: &str = "S3_ENDPOINT";
/// What only `exec --gateway` sets.
pub(crate) const GATEWAY_VARIABLES: [&str; 4] =
    ["AWS_ENDPOINT_URL", "AWS_ALLOW_HTTP", "DUCKDB_S3_ENDPOINT", "DUCKDB_S3_USE_SSL"];
pub(crate) const GATEWAY_KEY_PREFIX: &str = "R2MINT";

/// s3cmd and some Go clients prefer these to the usual names.
pub(crate) const OLD_KEYS: [&str; 2] = ["AWS_ACCESS_KEY", "AWS_SECRET_KEY"];
/// They name the job's copies of the user's settings, in a folder whose name starts with the prefix.
pub(crate) const FILE_VARIABLES: [&str; 3] =
    ["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "S3CMD_CONFIG"];
pub(crate) const FILES_FOLDER_PREFIX: &str = "r2mint-job-";
/// Lists the user's own rclone remotes that have been given the credential.
pub(crate) const REMOTES_VARIABLE: &str = "R2MINT_RCLONE_REMOTES";
pub(crate) const IGNORE_ENDPOINTS: &str = "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS";
pub(crate) const RCLONE_ENV_AUTH: &str = "env_auth";

pub(crate) fn rclone_variable(remote: &str, setting: &str) -> String {
    format!("RCLONE_CONFIG_{remote}_{setting}").to_ascii_uppercase()
}

pub(crate) fn given_remotes() -> Vec<String> {
    let listed = Process::value(REMOTES_VARIABLE).unwrap_or_default();
    listed.expose().split_whitespace().map(String::from).collect()
}

/// Takes out what `exec` or `eval` left behind, which would send the command's own `aws` calls to R2.
///
/// The operator's own AWS credentials stay, since that is how `aws` fetches a secret.
pub(crate) fn forget_minted(command: &mut Command) {
    let is_our_copy =
        |name: &&str| Process::value(name).is_some_and(|path| path.expose().contains(FILES_FOLDER_PREFIX));
    for name in left_behind().iter().map(String::as_str).chain(FILE_VARIABLES.into_iter().filter(is_our_copy))
    {
        command.env_remove(name);
    }
}

/// The variables of this process that an outer `exec` or `eval` has set.
pub(crate) fn left_behind() -> Vec<String> {
    let value = |name: &str| Process::value(name).unwrap_or_default();
    let has_our_settings = value("AWS_REGION").expose() == REGION
        && !value("S3_ENDPOINT_URL").is_empty()
        && value("S3_ENDPOINT_URL") == value("AWS_ENDPOINT_URL_S3");

    let token = value("AWS_SESSION_TOKEN");
    let is_behind_gateway = value("AWS_ACCESS_KEY_ID").expose().starts_with(GATEWAY_KEY_PREFIX);
    let has_minted_keys = is_behind_gateway
        || token.expose().starts_with(shape::SESSION_TOKEN_START)
        || (has_our_settings && !token.is_empty());
    let is_our_remote = has_our_settings && value("RCLONE_CONFIG_R2_ENDPOINT") == value("S3_ENDPOINT_URL");

    let mut names: Vec<String> = Vec::new();
    if has_minted_keys {
        names.extend(CREDENTIAL_VARIABLES.map(String::from));
    }
    if is_behind_gateway {
        names.extend(GATEWAY_VARIABLES.map(String::from));
    }
    if has_our_settings && has_minted_keys {
        names.extend(SETTING_VARIABLES.map(String::from));
    }
    if is_our_remote {
        names.extend(
            BUN_KEYS.into_iter().chain(OLD_KEYS).chain([BUN_ENDPOINT, IGNORE_ENDPOINTS]).map(String::from),
        );
        for remote in given_remotes().iter().map(String::as_str).chain(["r2"]) {
            let settings = RCLONE_SETTINGS.into_iter().chain([RCLONE_ENV_AUTH]);
            names.extend(settings.map(|setting| rclone_variable(remote, setting)));
        }
    }
    names
}
