//! The variables that lead each client to our credentials, and past the user's own.

use super::own_keys::OwnKeys;
use crate::app::gateway::LocalKeys;
use crate::app::os;
use crate::app::os::child::{self, GATEWAY_VARIABLES};
use crate::app::parent::Account;
use crate::credential::Credential;
use crate::export::Format;
use crate::export::templates::{
    CREDENTIAL_VARIABLES, SETTING_VARIABLES, STALE_VARIABLES, rclone_settings, variables, write_for_shell,
};
use crate::secret::Secret;
use crate::text::rfc3339;
use std::process::Command;

/// Some client mixes each of these with the keys that it is given.
const RIVAL_KEYS: [&str; 3] = ["AWS_TOKEN", "RCLONE_S3_PROFILE", "RCLONE_S3_SHARED_CREDENTIALS_FILE"];
/// They serve every S3 remote, and in rclone 1.75 they rank above a remote's own variables.
const RCLONE_KEYS: [&str; 3] =
    ["RCLONE_S3_ACCESS_KEY_ID", "RCLONE_S3_SECRET_ACCESS_KEY", "RCLONE_S3_SESSION_TOKEN"];

/// They ask for other hosts of Amazon's, and the SDKs refuse them beside an endpoint.
const AMAZON_HOSTS: [&str; 2] = ["AWS_USE_FIPS_ENDPOINT", "AWS_USE_DUALSTACK_ENDPOINT"];

/// A dotenv loader fills every variable that is unset, so each one that would rank above ours is set.
pub(crate) fn give_credential(command: &mut Command, credential: &Credential, account: &Account) {
    let own = OwnKeys::of(account);
    command.envs(own.variables.iter().map(|name| (name, "")));

    let cleared = STALE_VARIABLES.into_iter().chain(AMAZON_HOSTS).chain(RIVAL_KEYS).chain(RCLONE_KEYS);
    for name in child::left_behind().iter().map(String::as_str).chain(cleared).chain(child::BUN_ENDPOINTS) {
        if !own.variables.iter().any(|blank| blank == name) {
            command.env_remove(name);
        }
    }
    command.envs(variables(credential, &rfc3339(credential.expires_at)));
    command.envs(for_other_clients(credential, &own.remotes));
    command.env(child::REMOTES_VARIABLE, own.remotes.join(" "));
    command.env(child::IGNORE_ENDPOINTS, "false");
    if own.has_other_remotes {
        command.env("RCLONE_CONFIG", if cfg!(windows) { "NUL" } else { "/dev/null" });
    }
}

/// What `exec` sets beyond the shell formats. `remotes` are rclone's, beside `r2`.
fn for_other_clients<'a>(credential: &'a Credential, remotes: &[String]) -> Vec<(String, &'a str)> {
    let [id, secret, token] =
        [credential.access_key_id(), credential.secret_access_key(), credential.session_token()];
    let other_names = child::BUN_KEYS.into_iter().chain(child::OLD_KEYS).chain([child::BUN_ENDPOINT]);
    let values = [id, secret, token, id, secret, credential.endpoint()];
    let mut all: Vec<_> = other_names.map(String::from).zip(values).collect();

    for remote in remotes.iter().map(String::as_str).chain(["r2"]) {
        let settings = rclone_settings(credential).into_iter().chain([(child::RCLONE_ENV_AUTH, "false")]);
        all.extend(settings.map(|(setting, value)| (child::rclone_variable(remote, setting), value)));
    }
    all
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

    let others = for_other_clients(credential, &child::given_remotes());
    let renewed = others.iter().filter(|(name, _)| left.contains(name));
    let renewed: Vec<_> = renewed.map(|(name, value)| (name.as_str(), *value)).collect();

    // Room for all of it, so that growing leaves no unwiped copy behind.
    let mut lines = String::with_capacity(credential.session_token().len() + 4096);
    write_for_shell(&mut lines, format, &cleared, &renewed).expect("writing to a string cannot fail");
    lines.into()
}

pub(super) fn give_gateway(command: &mut Command, keys: &LocalKeys, port: u16, account: &Account) {
    let local = Credential {
        access_key_id: keys.access_key_id.clone(),
        secret_access_key: keys.secret.clone(),
        session_token: Secret::default(),
        expires_at: 0,
        endpoint: format!("http://127.0.0.1:{port}"),
        bucket: String::new(),
    };
    give_credential(command, &local, account);
    command.env_remove("AWS_SESSION_TOKEN").env_remove("AWS_CREDENTIAL_EXPIRATION");
    go_past_proxies(command);

    // DuckDB puts the bucket before the host, and only names under localhost resolve.
    let values = [local.endpoint(), "true", &format!("localhost:{port}"), "false"];
    command.envs(GATEWAY_VARIABLES.into_iter().zip(values));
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
