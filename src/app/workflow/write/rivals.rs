//! What would stay in the user's files, and win over the credential or send it to another host.

use super::user_file::UserFile;
use crate::app::formats::lines::{Unreadable, section_heading};
use crate::app::formats::merge::{self, Found, Syntax};
use crate::app::os;
use crate::app::os::child::{BUN_ENDPOINTS, BUN_KEYS};
use crate::app::os::files::{self, shown};
use crate::credential::Endpoint;
use crate::error::Remedy;
use crate::export::templates::STALE_VARIABLES;
use crate::{Error, Finding, Result};
use std::path::{Path, PathBuf};

/// With one of these, the AWS tools take a profile's keys from elsewhere.
const OTHER_SOURCES: [&str; 6] = [
    "role_arn",
    "credential_process",
    "sso_session",
    "sso_start_url",
    "web_identity_token_file",
    "login_session",
];
/// With one of these, they do not use its `endpoint_url`.
const OTHER_HOSTS: [&str; 2] = ["services", "ignore_configured_endpoint_urls"];

/// Why the credential would not be the one in use, if this setting stayed beside `output`.
pub(super) fn problem_with(found: &Found, syntax: Syntax, output: &str) -> Option<String> {
    let (name, value) = (found.name.as_str(), found.value.trim_matches(['"', '\'']));
    if value.is_empty() || value.eq_ignore_ascii_case("false") {
        return None;
    }

    let names_another_host = || {
        let origin = |url: &str| Endpoint::of_test_server(url).ok().map(|endpoint| endpoint.origin);
        let own = output.lines().find_map(|line| line.strip_prefix("AWS_ENDPOINT_URL_S3="));
        origin(value) != own.and_then(origin)
    };

    match syntax {
        Syntax::Rclone => (name == "type" && value != "s3").then(|| "is not an S3 remote".into()),
        Syntax::Dotenv if STALE_VARIABLES.contains(&name) || BUN_KEYS.contains(&name) => {
            Some("would win over the new credential in some clients".into())
        }
        Syntax::Dotenv => {
            let is_endpoint = BUN_ENDPOINTS.contains(&name) || name == "AWS_ENDPOINT_URL";
            (is_endpoint && names_another_host())
                .then(|| "names another host, and some clients would send the new credential there".into())
        }
        _ if OTHER_SOURCES.contains(&name) => Some(format!("gets its keys by {name}")),
        _ => OTHER_HOSTS.contains(&name).then(|| format!("gets its host by {name}")),
    }
}

impl UserFile {
    /// The AWS tools join the sections of one name in both of their files.
    pub(super) fn refuse_rival_in_other_aws_file(&self, output: &str) -> Result<()> {
        let Some(heading) = output.lines().find_map(section_heading) else { return Ok(()) };
        let (syntax, other_heading) = match self.content.syntax() {
            Some(Syntax::AwsConfig) => {
                (Syntax::AwsCredentials, heading.trim_start_matches("profile ").to_owned())
            }
            Some(Syntax::AwsCredentials) => (Syntax::AwsConfig, format!("profile {heading}")),
            _ => return Ok(()),
        };

        for path in self.other_aws_files(syntax) {
            let old = files::read_if_present(&path)?.unwrap_or_default();
            let section = merge::merge(syntax, &old, &format!("[{other_heading}]\n"), "#")
                .map_err(|unreadable| not_certain(&path, syntax, unreadable))?;

            for found in &section.found {
                // Keys in the credentials file rank above those in the config.
                let has_keys = syntax == Syntax::AwsCredentials && found.name == "aws_access_key_id";
                let problem =
                    has_keys.then(|| "has keys, which would be used in place of the new ones".into());

                if let Some(problem) = problem.or_else(|| problem_with(found, syntax, output)) {
                    let message = format!("[{other_heading}] {problem}");
                    let error = Error::with_remedy(
                        message,
                        "nothing was changed; ",
                        Remedy::new(Remedy::CHOOSE_NAME),
                    );
                    return Err(error.on_line(found.line).in_file(&shown(&path)));
                }
            }
        }
        Ok(())
    }

    /// The one beside this file, and the one that the AWS tools read with it.
    fn other_aws_files(&self, syntax: Syntax) -> Vec<PathBuf> {
        let (name, variable) = match syntax {
            Syntax::AwsConfig => ("config", "AWS_CONFIG_FILE"),
            _ => ("credentials", "AWS_SHARED_CREDENTIALS_FILE"),
        };
        let usual = || Some(std::env::home_dir()?.join(".aws").join(name));
        let in_use = os::variable(variable).map(PathBuf::from).or_else(usual);

        let is_aws_pair = self.path.ends_with("config") || self.path.ends_with("credentials");
        let beside = is_aws_pair.then(|| self.path.with_file_name(name));
        let is_read_by_aws = super::kind::by_place(&self.path).is_some();

        let others = beside.into_iter().chain(in_use.filter(|_| is_read_by_aws));
        others.filter(|path| path.is_file() && files::resolved(path) != files::resolved(&self.path)).collect()
    }
}

pub(super) fn not_certain(path: &Path, syntax: Syntax, Unreadable { line, cause }: Unreadable) -> Error {
    let help = format!(
        "fix that, or write to a file of its own; it cannot be read with certainty as {}, so nothing was changed",
        syntax.file_words()
    );
    Finding::error(cause).fix(help).on_line(Some(line)).in_file(&shown(path)).into()
}
