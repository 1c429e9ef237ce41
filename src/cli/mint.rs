//! `r2mint mint`.

use super::options::{self, POLICY_HELP, PolicyOptions, Route, Suggest};
use super::{Context, Exit, bulk, console};
use crate::explain::Output;
use crate::export::Format;
use crate::policy::spell_out;
use crate::secret::Secret;
use crate::{Error, Finding, Result, clipboard};
use clap::builder::PossibleValue;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eval \"$(r2mint mint browse-folder)\"
  r2mint mint user-folder --var user=42 --format json
  r2mint mint drop-box --bucket my-bucket --ttl 5m --copy
  r2mint mint --bucket logs --scope object-read-only --prefix 2026/
  r2mint mint user-folder --each users.csv > credentials.jsonl";

const FORMAT_NAMES: Suggest =
    Suggest(|| Output::all().map(|output| PossibleValue::new(output.name()).help(output.usage())).collect());

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Mint {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// How to write them [default: env]
    #[arg(short, long, value_parser = FORMAT_NAMES)]
    format: Option<String>,
    /// Put them on the clipboard instead of printing them
    #[arg(long, conflicts_with = "each")]
    copy: bool,
    /// Mint for each row of a CSV or JSON file; - is standard input
    #[arg(long, value_name = "FILE")]
    each: Option<PathBuf>,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    route: Route,
}

impl Mint {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let format = self.format.as_deref().map(Output::named).transpose()?;
        if let Some(rows) = &self.each {
            if format.is_some_and(|format| format != Output::Format(Format::Json)) {
                return Err(Error::new("--each always writes JSON Lines", "leave out --format"));
            }
            if rows.as_os_str() == "-" && self.policy == self.each {
                return Err(Error::new(
                    "the policy and the rows cannot both be standard input",
                    "put one in a file",
                ));
            }
            return bulk::run(
                context,
                &self.options.choose(context, self.policy.as_deref())?,
                &self.route,
                rows,
            );
        }
        let (format, chosen) =
            (format.unwrap_or_default(), self.options.choose(context, self.policy.as_deref())?);
        let grant = chosen.grant()?;
        let minter = context.minter(&self.route, &chosen)?;
        if format == Output::Format(Format::CredentialProcess) && minter.is_costly() {
            constant_refresh_warning(grant.ttl.seconds()).iter().for_each(console::report);
        }

        let output = Secret::from(format.render(&options::mint(&minter, &grant)?, &grant));
        if self.copy {
            let clear_after = context.store.config_or_default().clipboard_clear;
            let delivery = clipboard::copy(&output, clear_after, &minter.account.secrets())?;
            let lifetime = spell_out(grant.ttl.seconds());
            console::say(&format!(
                "{}. They last {lifetime}.",
                delivery.describe(&format!("{} credentials", format.name()))
            ));
        } else {
            console::print(output.expose())?;
        }
        Ok(Exit::YES)
    }
}

fn constant_refresh_warning(ttl_seconds: u64) -> Option<Finding> {
    const BOTOCORE_REFRESH_SECONDS: u64 = 15 * 60;

    (ttl_seconds <= BOTOCORE_REFRESH_SECONDS).then(|| {
        let message = "the AWS CLI and boto3 renew a credential with 15 minutes or less left, \
                       so they will run the secret command or call the API for every request";
        Finding::warning(message).fix("add --ttl 1h to the credential_process line")
    })
}
