//! The part of the user's AWS config that a command may keep: tuning, and nothing that leads to a key.

use crate::app::os;
use crate::app::store::files::{self, shown};
use crate::{Finding, Result, text};
use std::path::PathBuf;
use zeroize::Zeroizing;

const KEPT: [&str; 12] = [
    "s3",
    "ca_bundle",
    "cli_binary_format",
    "cli_pager",
    "cli_timestamp_format",
    "max_attempts",
    "output",
    "parameter_validation",
    "request_checksum_calculation",
    "response_checksum_validation",
    "retry_mode",
    "tcp_keepalive",
];
const KEPT_UNDER_S3: [&str; 9] = [
    "io_chunksize",
    "max_bandwidth",
    "max_concurrent_requests",
    "max_queue_size",
    "multipart_chunksize",
    "multipart_threshold",
    "payload_signing_enabled",
    "preferred_transfer_client",
    "target_bandwidth",
];

/// That of the profile in use, as a config file with one default profile.
pub(super) fn tuning(remarks: &mut Vec<Finding>) -> String {
    let profile = os::variable("AWS_PROFILE").or(os::variable("AWS_DEFAULT_PROFILE"));
    let profile = profile.map_or("default".into(), |name| name.to_string_lossy().into_owned());

    let (path, config) = read();
    let config = config.unwrap_or_else(|error| {
        let message = format!("the settings in {} are not used: {}", shown(&path), error.first().message());
        remarks.push(Finding::warning(message));
        String::new().into()
    });
    tuning_in(&config, &profile)
}

/// Those of the variables, such as `AWS_USE_FIPS_ENDPOINT`, whose setting some profile may have.
pub(super) fn with_a_setting<'a>(variables: &[&'a str]) -> Vec<&'a str> {
    // A config that cannot be read reaches no client either.
    let Ok(config) = read().1 else { return Vec::new() };

    let is_set = |variable: &&str| config.contains(&variable.trim_start_matches("AWS_").to_ascii_lowercase());
    variables.iter().copied().filter(is_set).collect()
}

fn read() -> (PathBuf, Result<Zeroizing<String>>) {
    let usual = || Some(std::env::home_dir()?.join(".aws").join("config"));
    let path = os::variable("AWS_CONFIG_FILE").map(PathBuf::from).or_else(usual).unwrap_or_default();

    // A pipe's text is the client's, and can be read only once.
    let bytes = if files::is_pipe_or_device(&path) { Ok(None) } else { files::read_if_present(&path) };
    (path, bytes.and_then(|bytes| text::decode(&bytes.unwrap_or_default())))
}

fn tuning_in(config: &str, profile: &str) -> String {
    let mut kept = String::from("[default]\n");
    let mut is_in_profile = false;
    // The last setting that stands under no other, and its indent.
    let mut outer: Option<(String, usize)> = None;

    for line in config.lines() {
        let (content, indent) = (line.trim(), line.len() - line.trim_start().len());
        if let Some(section) = text::section_heading(line) {
            is_in_profile = section.trim().trim_start_matches("profile ").trim() == profile;
            outer = None;
            continue;
        }

        let is_setting = is_in_profile && !content.starts_with(['#', ';']);
        let Some((name, _)) = content.split_once('=').filter(|_| is_setting) else { continue };
        let name = name.trim().to_ascii_lowercase();
        match &outer {
            Some((above, its_indent)) if indent > *its_indent => {
                if above == "s3" && KEPT_UNDER_S3.contains(&name.as_str()) {
                    kept.extend(["  ", content, "\n"]);
                }
            }
            _ => {
                if KEPT.contains(&name.as_str()) {
                    kept.extend([content, "\n"]);
                }
                outer = Some((name, indent));
            }
        }
    }
    kept
}
