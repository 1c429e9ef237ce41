//! The variables that lead each client to our credentials, and past the user's own.

use crate::app::gateway::LocalKeys;
use crate::app::os;
use crate::app::os::child::{self, GATEWAY_VARIABLES};
use crate::app::os::files;
use crate::credential::Credential;
use crate::export::Format;
use crate::export::templates::{
    CREDENTIAL_VARIABLES, SETTING_VARIABLES, STALE_VARIABLES, rclone_settings, variables, write_for_shell,
};
use crate::secret::Secret;
use crate::text::rfc3339;
use std::path::PathBuf;
use std::process::Command;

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

pub(crate) fn give_credential(command: &mut Command, credential: &Credential) {
    child::forget_minted(command);
    remove(command, STALE_VARIABLES.into_iter().chain(AMAZON_HOSTS).chain(RIVAL_KEYS).chain(child::BUN_KEYS));
    remove(command, child::BUN_ENDPOINTS);

    command.envs(variables(credential, &rfc3339(credential.expires_at)));
    command.envs(for_other_clients(credential));
    command.envs(amazon_hosts_in_config().into_iter().map(|name| (name, "false")));
}

/// Those of [`AMAZON_HOSTS`] whose setting some profile in the AWS config may have.
fn amazon_hosts_in_config() -> Vec<&'static str> {
    let usual = || Some(std::env::home_dir()?.join(".aws").join("config"));
    let path = os::variable("AWS_CONFIG_FILE").map(PathBuf::from).or_else(usual).unwrap_or_default();

    // A config that cannot be read reaches no client either, and a pipe's text can be read only once.
    let bytes = files::open_ordinary(&path).and_then(files::read_bytes).unwrap_or_default();
    let config = String::from_utf8_lossy(&bytes);
    let is_set = |variable: &&str| config.contains(&variable.trim_start_matches("AWS_").to_ascii_lowercase());
    AMAZON_HOSTS.into_iter().filter(is_set).collect()
}

/// What `exec` sets beyond the shell formats.
fn for_other_clients(credential: &Credential) -> Vec<(String, &str)> {
    let remote = rclone_settings(credential)
        .into_iter()
        .map(|(setting, value)| (child::rclone_variable(setting), value));
    remote.chain([(child::BUN_ENDPOINT.to_owned(), credential.endpoint())]).collect()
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

/// A proxy cannot reach our loopback, and must not see what is sent there.
fn go_past_proxies(command: &mut Command) {
    const LOOPBACK: &str = "127.0.0.1,localhost,.localhost";

    // Any such variable makes Python ignore the system's proxy, so the first must not be ours.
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
