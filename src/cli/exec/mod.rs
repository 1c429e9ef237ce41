//! `r2mint exec`.

mod process;
mod refresh;

use super::options::{self, POLICY_HELP, PolicyOptions, Route};
use super::{Context, Exit};
use crate::credential::Credential;
use crate::export::{CREDENTIAL_VARIABLES, STALE_VARIABLES, rclone_settings, variables};
use crate::text::rfc3339;
use crate::{Result, child};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

const EXAMPLES: &str = "\
Examples:
  r2mint exec browse-folder -- aws s3 ls s3://media/photos/
  r2mint exec publish-site -- rclone sync ./dist r2:website/public/
  r2mint exec sync-backup --refresh -- aws s3 sync /srv s3://backups/nightly/

The command gets credentials for the AWS tools, s5cmd and rclone (remote r2:),
and never the parent's secret. Its exit code is r2mint's.";

/// Other sources that AWS clients rank above the container protocol.
const RIVAL_SOURCES: [&str; 8] = [
    "AWS_ACCESS_KEY",
    "AWS_SECRET_KEY",
    "AWS_CREDENTIAL_FILE",
    "AWS_ROLE_ARN",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    "AWS_EC2_METADATA_SERVICE_ENDPOINT",
];
const RCLONE_KEYS: [&str; 3] = ["access_key_id", "secret_access_key", "session_token"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Exec {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// Hand out fresh credentials for as long as the command runs
    #[arg(long)]
    refresh: bool,
    /// The command and its arguments
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    route: Route,
}

impl Exec {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let chosen = self.options.choose(context, Some(&self.policy))?;
        let grant = chosen.grant()?;
        let minter = context.minter(&self.route, &chosen)?;
        let credential = options::mint(&minter, &grant)?;
        let mut command = child::command(&self.command[0], &minter.account.secrets());
        command.args(&self.command[1..]);
        give_credential(&mut command, &credential);
        if !self.refresh {
            return Ok(process::become_command(command));
        }
        withdraw_fixed_keys(&mut command);
        let server = refresh::serve(minter, grant, credential)?;
        command.envs(child::REFRESH_VARIABLES.into_iter().zip([server.url.as_str(), server.bearer.expose()]));
        Ok(process::supervise(command))
    }
}

fn set_rclone(command: &mut Command, key: &str, value: &str) {
    command.env(format!("RCLONE_CONFIG_R2_{}", key.to_ascii_uppercase()), value);
}

fn give_credential(command: &mut Command, credential: &Credential) {
    for name in STALE_VARIABLES {
        command.env_remove(name);
    }
    command.envs(variables(credential, &rfc3339(credential.expires_at)));
    for (key, value) in rclone_settings(credential) {
        set_rclone(command, key, value);
    }
}

/// Clears the way for the container protocol, which every client tries last.
fn withdraw_fixed_keys(command: &mut Command) {
    for name in CREDENTIAL_VARIABLES.iter().chain(&RIVAL_SOURCES) {
        command.env_remove(name);
    }
    command.envs(child::AWS_FILE_VARIABLES.map(|name| (name, child::EMPTY_FILE)));
    // Set to nothing, not removed, so that they override an [r2] in the user's rclone.conf.
    RCLONE_KEYS.iter().for_each(|key| set_rclone(command, key, ""));
    set_rclone(command, "env_auth", "true");
    // A proxy cannot reach our loopback, and must not see the bearer token.
    let listed = std::env::var("no_proxy").or_else(|_| std::env::var("NO_PROXY")).unwrap_or_default();
    let direct =
        if listed == "*" { listed } else { format!("127.0.0.1,{listed}").trim_end_matches(',').to_owned() };
    command.env("no_proxy", &direct).env("NO_PROXY", &direct);
}
