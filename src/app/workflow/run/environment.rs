//! The variables that lead each client to our credentials, and past the user's own.

use super::aws_config;
use crate::app::gateway::{LocalKeys, refresh};
use crate::app::os;
use crate::app::os::child::{self, AWS_FILE_VARIABLES, GATEWAY_VARIABLES, REFRESH_VARIABLES};
use crate::app::store::files;
use crate::credential::Credential;
use crate::export::{
    CREDENTIAL_VARIABLES, Format, SETTING_VARIABLES, STALE_VARIABLES, rclone_settings, variables,
    write_for_shell,
};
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
/// They ask for other hosts of Amazon's, and the SDKs refuse them beside an endpoint.
const AMAZON_HOSTS: [&str; 2] = ["AWS_USE_FIPS_ENDPOINT", "AWS_USE_DUALSTACK_ENDPOINT"];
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
    child::forget_minted(command);
    remove(command, STALE_VARIABLES.into_iter().chain(AMAZON_HOSTS).chain(RIVAL_KEYS).chain(child::BUN_KEYS));
    remove(command, child::BUN_ENDPOINTS);

    command.envs(variables(credential, &rfc3339(credential.expires_at)));
    command.envs(for_other_clients(credential));
    command.envs(aws_config::with_a_setting(&AMAZON_HOSTS).into_iter().map(|name| (name, "false")));
}

/// What `exec` sets beyond the shell formats.
fn for_other_clients(credential: &Credential) -> Vec<(String, &str)> {
    let remote = rclone_settings(credential).map(|(setting, value)| (child::rclone_variable(setting), value));
    remote.into_iter().chain([(child::BUN_ENDPOINT.to_owned(), credential.endpoint())]).collect()
}

/// What the shell that runs us must evaluate before a shell format, or some client would not take its credential.
///
/// Inside `exec`, that is all that `exec` has set. Elsewhere it is usually nothing.
pub(crate) fn lines_for_this_shell(format: Format, credential: &Credential) -> Secret {
    let left = child::left_behind();
    let is_set_anew = |name: &&str| CREDENTIAL_VARIABLES.contains(name) || SETTING_VARIABLES.contains(name);
    let rivals = AMAZON_HOSTS.into_iter().chain(child::BUN_KEYS).chain(child::BUN_ENDPOINTS);
    let rivals = rivals.filter(|name| os::variable(name).is_some() && !left.iter().any(|own| own == name));
    let cleared: Vec<&str> =
        left.iter().map(String::as_str).filter(|name| !is_set_anew(name)).chain(rivals).collect();
    if cleared.is_empty() {
        return Secret::default();
    }

    let others = for_other_clients(credential);
    let renewed = others.iter().filter(|(name, _)| left.contains(name));
    let renewed: Vec<_> = renewed.map(|(name, value)| (name.as_str(), *value)).collect();

    // Room for all of it, so that growing leaves no unwiped copy behind.
    let mut lines = String::with_capacity(credential.session_token().len() + 4096);
    write_for_shell(&mut lines, format, &cleared, &renewed).expect("writing to a string cannot fail");
    lines.into()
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

pub(super) fn give_gateway(command: &mut Command, keys: &LocalKeys, port: u16) {
    let local = Credential {
        access_key_id: keys.access_key_id.clone(),
        secret_access_key: keys.secret.clone(),
        session_token: Secret::default(),
        expires_at: 0,
        endpoint: format!("http://127.0.0.1:{port}"),
        bucket: String::new(),
    };
    give_credential(command, &local);
    remove(command, ["AWS_SESSION_TOKEN", "AWS_CREDENTIAL_EXPIRATION"]);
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
    command.env(child::rclone_variable(key), value);
}

/// A proxy cannot reach our loopback, and must not see what is sent there.
fn go_past_proxies(command: &mut Command) {
    const LOOPBACK: &str = "127.0.0.1,localhost,.localhost";

    // Any such variable makes Python pass over the system's proxy, so the first must not be ours.
    let is_set =
        |name: &&str| os::variable(name).or_else(|| os::variable(&name.to_ascii_uppercase())).is_some();
    if !["http_proxy", "https_proxy", "all_proxy", "no_proxy"].iter().any(is_set) {
        return;
    }

    // Programs differ in which of the two they read first, so each keeps its own hosts.
    for (name, other) in [("no_proxy", "NO_PROXY"), ("NO_PROXY", "no_proxy")] {
        let listed = os::variable(name).or_else(|| os::variable(other)).unwrap_or_default();
        match listed.to_string_lossy().trim() {
            "*" => command.env(name, "*"),
            "" => command.env(name, LOOPBACK),
            listed => command.env(name, format!("{LOOPBACK},{listed}")),
        };
    }
}
