//! Copies of the user's settings for the AWS tools and for s3cmd, without their keys and their hosts.
//!
//! Variables are not enough: a profile that a `.env` or a flag names ranks above them, and so does `~/.s3cfg`.

use super::own_keys::text_of;
use crate::app::os;
use crate::app::os::child::{FILE_VARIABLES, FILES_FOLDER_PREFIX};
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// A setting is left out if its name holds one of these.
const KEYS_AND_HOSTS: [&str; 13] = [
    "access_key",
    "secret_key",
    "token",
    "credential_",
    "source_profile",
    "role_",
    "sso_",
    "login_session",
    "endpoint",
    "services",
    "host_b",
    "signature_v2",
    "bucket_location",
];

/// Dropping it removes the copies. With no temporary folder there are none, and the clients find no settings.
pub(super) struct ClientFiles {
    _folder: Option<TempDir>,
}

impl ClientFiles {
    pub fn give(command: &mut Command, endpoint: &str) -> Self {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(FILES_FOLDER_PREFIX).tempdir().ok();
        let nowhere = || PathBuf::from("/nonexistent").join(FILES_FOLDER_PREFIX);
        let place = folder.as_ref().map_or_else(nowhere, |folder| folder.path().to_owned());

        let s3cmd_file = if cfg!(windows) { "AppData/Roaming/s3cmd.ini" } else { ".s3cfg" };
        let files = [
            (".aws/config", "config", String::new()),
            (".aws/credentials", "credentials", String::new()),
            (s3cmd_file, "s3cfg", s3cmd_settings(endpoint)),
        ];
        for (variable, (usual, name, ours)) in FILE_VARIABLES.into_iter().zip(files) {
            let in_home = || std::env::home_dir().unwrap_or_default().join(usual);
            let original = text_of(&os::variable(variable).map_or_else(in_home, PathBuf::from));
            // A copy that is missing holds no keys either.
            let _ = std::fs::write(place.join(name), without_keys_and_hosts(&original) + &ours);
            command.env(variable, place.join(name));
        }
        Self { _folder: folder }
    }
}

/// s3cmd takes the last value of a setting, and its keys from the environment.
fn s3cmd_settings(endpoint: &str) -> String {
    let (scheme, host) = endpoint.split_once("://").unwrap_or(("https", endpoint));
    let uses_https = scheme == "https";
    format!("host_base = {host}\nhost_bucket = {host}\nuse_https = {uses_https}\nbucket_location = auto\n")
}

/// Comments go too, since old keys are kept there.
fn without_keys_and_hosts(settings: &str) -> String {
    let mut kept = String::new();
    // A line that is indented more than the last one that was left out goes on with it.
    let mut left_out_indent = None;
    for line in settings.trim_start_matches('\u{feff}').lines() {
        let text = line.trim_start();
        let indent = line.len() - text.len();
        if text.is_empty()
            || text.starts_with(['#', ';'])
            || left_out_indent.is_some_and(|above| indent > above)
        {
            continue;
        }

        let name = text.split(['=', ':']).next().unwrap_or_default().to_ascii_lowercase();
        let is_left_out = !text.starts_with('[') && KEYS_AND_HOSTS.iter().any(|part| name.contains(part));
        left_out_indent = is_left_out.then_some(indent);
        if !is_left_out {
            kept.extend([line, "\n"]);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuning_stays_and_keys_and_hosts_go() {
        let config = "\u{feff}[profile token]\r\nAWS_Secret_Access_Key: x\n# aws_secret_access_key = old\n\
            credential_process = a\n  b\ns3 =\n  endpoint_url = x\n  multipart_chunksize = 64MB\nca_bundle = /a";
        let kept = "[profile token]\ns3 =\n  multipart_chunksize = 64MB\nca_bundle = /a\n";
        assert_eq!(without_keys_and_hosts(config), kept);
    }
}
