//! Who is at work: the user, the machine, and the CI run if there is one. The environment may lie about all three.

use super::variable;
use serde::{Deserialize, Serialize};

const USER_VARIABLES: [&str; 3] = ["USER", "LOGNAME", "USERNAME"];
/// GitLab, CircleCI, Buildkite and Jenkins each name the page of a run.
const RUN_VARIABLES: [&str; 4] = ["CI_JOB_URL", "CIRCLE_BUILD_URL", "BUILDKITE_BUILD_URL", "BUILD_URL"];

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Operator {
    pub user: String,
    pub host: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ci: Option<String>,
}

impl Operator {
    /// `tidy` makes each text fit to be kept.
    pub fn here(tidy: impl Fn(&str) -> String) -> Self {
        let user = USER_VARIABLES.into_iter().find_map(text_of).unwrap_or_else(unnamed_user);
        let run = github_run().or_else(|| RUN_VARIABLES.into_iter().find_map(text_of));

        Self { user: tidy(&user), host: tidy(&host()), ci: run.map(|url| tidy(&without_sign_in(&url))) }
    }

    /// `ops@build-7`.
    pub fn brief(&self) -> String {
        format!("{}@{}", self.user, self.host)
    }

    pub fn words(&self) -> String {
        self.ci.as_ref().map_or_else(|| self.brief(), |run| format!("{}, in {run}", self.brief()))
    }
}

fn text_of(name: &str) -> Option<String> {
    Some(variable(name)?.to_string_lossy().into_owned())
}

fn github_run() -> Option<String> {
    let run = text_of("GITHUB_RUN_ID")?;
    let server = text_of("GITHUB_SERVER_URL").unwrap_or_else(|| "https://github.com".into());

    Some(match text_of("GITHUB_REPOSITORY") {
        Some(repository) => format!("{server}/{repository}/actions/runs/{run}"),
        None => format!("GitHub run {run}"),
    })
}

/// A password may stand before the host, and a token in the query.
fn without_sign_in(url: &str) -> String {
    let (scheme, rest) = url.split_at(url.find("://").map_or(0, |at| at + 3));
    let rest = rest.rsplit('@').next().unwrap_or(rest);

    format!("{scheme}{}", rest.split('?').next().unwrap_or(rest))
}

#[cfg(unix)]
fn unnamed_user() -> String {
    format!("uid {}", rustix::process::getuid().as_raw())
}

#[cfg(not(unix))]
fn unnamed_user() -> String {
    "unknown".into()
}

#[cfg(unix)]
pub(crate) fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

#[cfg(not(unix))]
pub(crate) fn host() -> String {
    text_of("COMPUTERNAME").unwrap_or_else(|| "unknown".into())
}
