//! The variables that lead each client to our credentials, and past the user's own.

use super::aws_config;
use crate::app::gateway::{Gateway, refresh};
use crate::app::os::child::{self, AWS_FILE_VARIABLES, GATEWAY_VARIABLES, REFRESH_VARIABLES};
use crate::app::r2;
use crate::app::store::files;
use crate::credential::Credential;
use crate::export::{CREDENTIAL_VARIABLES, STALE_VARIABLES, rclone_settings, variables};
use crate::secret::Secret;
use crate::text::rfc3339;
use crate::{Finding, Result};
use std::io::Write;
use std::process::Command;
use tempfile::TempDir;

/// Some client mixes each of these with the keys that it is given.
const RIVAL_KEYS: [&str; 8] = [
    "AWS_ACCESS_KEY",
    "AWS_SECRET_KEY",
    "AWS_TOKEN",
    "RCLONE_S3_ACCESS_KEY_ID",
    "RCLONE_S3_SECRET_ACCESS_KEY",
    "RCLONE_S3_SESSION_TOKEN",
    "RCLONE_S3_PROFILE",
    "RCLONE_S3_SHARED_CREDENTIALS_FILE",
];
/// Other sources that AWS clients rank above the container protocol.
const RIVAL_SOURCES: [&str; 5] = [
    "AWS_CREDENTIAL_FILE",
    "AWS_ROLE_ARN",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_EC2_METADATA_SERVICE_ENDPOINT",
];
/// The same, in the user's own rclone remote.
const RCLONE_SOURCES: [&str; 5] =
    ["access_key_id", "secret_access_key", "session_token", "profile", "shared_credentials_file"];

pub(crate) fn give_credential(command: &mut Command, credential: &Credential) {
    remove(command, STALE_VARIABLES.into_iter().chain(RIVAL_KEYS).chain(child::BUN_KEYS));

    command.envs(variables(credential, &rfc3339(credential.expires_at)));
    command.env(child::BUN_ENDPOINT, credential.endpoint());
    for (key, value) in rclone_settings(credential) {
        set_rclone(command, key, value);
    }
}

/// Clears the way for the container protocol, which every client tries last. The folder must outlive the command.
pub(super) fn give_refresh(
    command: &mut Command,
    server: &refresh::Endpoint,
    remarks: &mut Vec<Finding>,
) -> Option<TempDir> {
    remove(command, CREDENTIAL_VARIABLES.into_iter().chain(RIVAL_SOURCES));
    // Set to nothing, not removed, so that they override an [r2] in the user's rclone.conf.
    RCLONE_SOURCES.iter().for_each(|key| set_rclone(command, key, ""));
    set_rclone(command, "env_auth", "true");
    go_past_proxies(command);

    let [url, token, token_file] = REFRESH_VARIABLES;
    command.env(url, server.url()).env(token, server.bearer.expose());

    let folder = give_files(command, server, remarks).inspect_err(|error| {
        command.env_remove(token_file).envs(AWS_FILE_VARIABLES.map(|name| (name, child::EMPTY_FILE)));
        let message = format!("{}, so obstore and dvc will not work", error.first().message());
        remarks.push(Finding::warning(message).fix("set TMPDIR to a writable folder, or use the gateway"));
    });
    // Most clients do without the files, and the user's own are still hidden.
    folder.ok()
}

fn give_files(
    command: &mut Command,
    server: &refresh::Endpoint,
    remarks: &mut Vec<Finding>,
) -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix(child::FOLDER_PREFIX).tempdir();
    let folder = folder.map_err(|error| files::write_failure(&std::env::temp_dir(), &error))?;

    let [.., token_file] = REFRESH_VARIABLES;
    let [config, credentials, boto] = AWS_FILE_VARIABLES;
    let tuning = aws_config::tuning(remarks);
    for (name, content) in
        [(token_file, server.bearer.expose()), (config, &tuning), (credentials, ""), (boto, "")]
    {
        let path = folder.path().join(name.to_ascii_lowercase());
        // Nothing reads them yet and they end with the command, so they need no rename and no sync.
        let written = files::open_private(&path).and_then(|mut file| file.write_all(content.as_bytes()));
        written.map_err(|error| files::write_failure(&path, &error))?;
        command.env(name, path);
    }
    Ok(folder)
}

pub(super) fn give_gateway(command: &mut Command, gateway: &Gateway) {
    let (port, keys) = (gateway.port(), &gateway.keys);
    let local = Credential {
        access_key_id: keys.access_key_id.clone(),
        secret_access_key: keys.secret.clone(),
        session_token: Secret::default(),
        expires_at: 0,
        endpoint: format!("http://127.0.0.1:{port}"),
        bucket: String::new(),
    };
    give_credential(command, &local);
    remove(command, ["AWS_SESSION_TOKEN", "AWS_CREDENTIAL_EXPIRATION", "AWS_ENDPOINT"]);
    go_past_proxies(command);

    // DuckDB puts the bucket before the host, and only names under localhost resolve.
    let values = [local.endpoint(), "true", &format!("localhost:{port}"), "false"];
    command.envs(GATEWAY_VARIABLES.into_iter().zip(values));
}

fn remove(command: &mut Command, names: impl IntoIterator<Item = &'static str>) {
    for name in names {
        command.env_remove(name);
    }
}

fn set_rclone(command: &mut Command, key: &str, value: &str) {
    command.env(format!("RCLONE_CONFIG_R2_{}", key.to_ascii_uppercase()), value);
}

/// A proxy cannot reach our loopback, and must not see what is sent there.
fn go_past_proxies(command: &mut Command) {
    let direct = match r2::proxy::exemptions().expose() {
        "*" => "*".to_owned(),
        listed => format!("127.0.0.1,localhost,.localhost,{listed}").trim_end_matches(',').to_owned(),
    };
    command.env("no_proxy", &direct).env("NO_PROXY", &direct);
}
