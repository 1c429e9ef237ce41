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

pub(crate) fn rclone_variable(setting: &str) -> String {
    format!("RCLONE_CONFIG_R2_{}", setting.to_ascii_uppercase())
}

/// Takes out what `exec` or `eval` left behind, which would send the command's own `aws` calls to R2.
///
/// The operator's own AWS credentials stay, since that is how `aws` fetches a secret.
pub(crate) fn forget_minted(command: &mut Command) {
    for name in left_behind() {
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
        names.push(BUN_ENDPOINT.into());
        names.extend(RCLONE_SETTINGS.map(rclone_variable));
    }
    names
}
