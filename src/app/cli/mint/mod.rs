//! `r2mint mint`.

mod failure;
mod file;
mod github;

pub(super) use failure::fail_the_shell;

use super::context::{Context, Exit};
use super::minting::{HolderOption, Minting, RevocableOption, ViaOption, mint};
use super::options::{Chosen, POLICY_HELP, PolicyOptions, Suggest};
use super::output_file::Force;
use super::supply::{self, Supplier};
use super::{bulk, console, output_file};
use crate::app::explain::Output;
use crate::app::mint::minter::Minter;
use crate::app::os::clipboard;
use crate::app::store::history::{Destination, Way};
use crate::app::workflow::ledger::to_mint_again;
use crate::app::workflow::run;
use crate::app::workflow::write::{self, Content};
use crate::credential::Credential;
use crate::export::Format;
use crate::policy::{Grant, spell_out};
use crate::secret::Secret;
use crate::{Error, Finding, Result};
use clap::builder::PossibleValue;
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
Examples:
  eval \"$(r2mint mint example:browse-folder)\"
  r2mint mint example:user-folder --var user=42 --format json
  r2mint mint example:drop-box --bucket my-bucket --ttl 5m --copy
  r2mint mint example:browse-folder --for ana@example.com --revocable
  r2mint mint --bucket logs --scope object-read-only --prefix 2026/
  r2mint mint example:drop-box -o .env
  r2mint mint example:sync-backup --format rclone --name backup -o r2.conf
  r2mint mint example:sync-backup --format credential-process -o keys.json --watch
  r2mint mint example:user-folder --each users.csv -o credentials.jsonl";

const FORMAT_NAMES: Suggest = Suggest(|| {
    let outputs = Output::all().chain([Output::Github]);
    outputs.map(|output| PossibleValue::new(output.name()).help(output.usage())).collect()
});

fn format_help() -> String {
    let names: Vec<String> = FORMAT_NAMES.0().iter().map(|format| format.get_name().to_owned()).collect();
    format!("One of {} [default: env, or what the output file takes]", names.join(", "))
}

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Mint {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// Repeat a mint from the history: its policy, its holder, and whether it is revocable
    #[arg(long, value_name = "FINGERPRINT", conflicts_with_all = ["policy", "watch"])]
    again: Option<String>,
    #[arg(short, long, value_parser = FORMAT_NAMES, hide_possible_values = true, help = format_help())]
    format: Option<String>,
    /// Put them on the clipboard instead of printing them
    #[arg(long, conflicts_with = "each")]
    copy: bool,
    /// Write them to a file, or merge them into a .env, AWS or rclone file
    #[arg(short, long, value_name = "FILE", conflicts_with = "copy")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    /// Renew that file until stopped, for a client that reads it again; rclone does not
    #[arg(long, requires = "output", conflicts_with_all = ["each", "revocable"])]
    watch: bool,
    /// Name the AWS profile, the rclone remote or the DuckDB secret
    #[arg(long, conflicts_with = "each")]
    name: Option<String>,
    /// Mint for each row of a CSV or JSON file; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "revocable")]
    each: Option<PathBuf>,
    #[command(flatten)]
    holder: HolderOption,
    #[command(flatten)]
    own_parent: RevocableOption,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Mint {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let format = self.format.as_deref().map(Output::named).transpose()?;
        let minting = self.minting(context, format)?;
        if let Some(rows) = &self.each {
            return self.run_bulk(context, &minting, format, rows);
        }

        let file = output_file::named(&self.output);
        let format = format.unwrap_or_else(|| file.map(write::output_for).unwrap_or_default());
        self.check_flags(format)?;
        let chosen = self.choose(context, &minting)?;
        let grant = chosen.grant()?;

        match format {
            Output::Github => {
                let variables = github::Variables::open()?;
                variables.hand_on(&mint(&context.minter(&minting, &chosen)?, &grant)?)
            }
            _ => self.mint_text(context, &minting, &chosen, grant, format),
        }?;
        Ok(Exit::YES)
    }

    fn minting(&self, context: &Context, format: Option<Output>) -> Result<Minting> {
        let mut minting = self.minting.handing(&self.holder, self.destination(format))?;
        minting.recipient.is_revocable = self.own_parent.revocable;

        if let Some(fingerprint) = &self.again {
            let earlier = to_mint_again(
                &context.store.history_to_read()?,
                fingerprint,
                minting.recipient.holder.is_some(),
            )?;
            minting.recipient.holder = minting.recipient.holder.or(earlier.holder.clone());
            minting.recipient.is_revocable |= earlier.revocable;
            minting.earlier = Some(earlier);
        }
        Ok(minting)
    }

    fn choose(&self, context: &Context, minting: &Minting) -> Result<Chosen> {
        match &minting.earlier {
            Some(earlier) => self.options.choose_again(earlier),
            None => self.options.choose(context, self.policy.as_deref()),
        }
    }

    fn destination(&self, format: Option<Output>) -> Destination {
        match output_file::named(&self.output) {
            Some(path) => Destination::to_file(path),
            None if format == Some(Output::Github) => {
                Destination { way: Way::File, to: Some("$GITHUB_ENV".into()) }
            }
            None if self.copy => Way::Copied.into(),
            None => Way::Printed.into(),
        }
    }

    fn run_bulk(
        &self,
        context: &Context,
        minting: &Minting,
        format: Option<Output>,
        rows: &Path,
    ) -> Result<Exit> {
        if format.is_some_and(|format| format != Output::Format(Format::Json)) {
            return Err(Error::new("--each always writes JSON Lines", "leave out --format"));
        }
        if rows.as_os_str() == "-" && self.policy == self.each {
            return Err(Error::new(
                "the policy and the rows cannot both be standard input",
                "put one in a file",
            ));
        }

        let file = output_file::named(&self.output).map(|path| (path, self.force));
        bulk::run(context, &self.choose(context, minting)?, minting, rows, file)
    }

    fn check_flags(&self, format: Output) -> Result<()> {
        if format == Output::Github && (self.copy || self.output.is_some()) {
            return Err(Error::new(
                "the format github writes to $GITHUB_ENV",
                "leave out --copy and --output",
            ));
        }
        if self.watch && output_file::named(&self.output).is_none() {
            return Err(Error::new("--watch renews a file, not standard output", "give --output a file"));
        }

        let Some(name) = &self.name else { return Ok(()) };
        if !format.takes_name() {
            let help = "leave out --name, or choose --format aws-profile, aws-credentials, rclone or duckdb";
            return Err(Error::new("this format has nothing to name", help));
        }

        Output::check_name(name).map_err(|error| error.in_file("--name"))
    }

    fn mint_text(
        &self,
        context: &Context,
        minting: &Minting,
        chosen: &Chosen,
        grant: Grant,
        output: Output,
    ) -> Result<()> {
        let name = self.name.as_deref();
        let render =
            |credential: &Credential, grant: &Grant| Secret::from(output.render(credential, grant, name));

        if let Some(path) = output_file::named(&self.output) {
            let supplier = Supplier::new(context, minting)?;
            let supply = supplier.supply(std::slice::from_ref(chosen))?;

            let file =
                self.force.user_file(path, Content::Credentials(output), chosen, supplier.account.secrets());
            let delivery = file::Delivery { context, file, render: &render };
            return match self.watch {
                true => delivery.keep_fresh(supply, supply::followed(chosen, &self.options, true)),
                false => delivery.write_once(&supply.minter, &grant),
            };
        }

        let minter = context.minter(minting, chosen)?;
        if output == Output::Format(Format::CredentialProcess) && minter.is_costly() {
            constant_refresh_warning(grant.ttl.seconds()).iter().for_each(console::report);
        }

        let credential = mint(&minter, &grant)?;
        if self.copy {
            return copy(context, &minter, &render(&credential, &grant), output, &grant);
        }

        if let Output::Format(format) = output {
            console::print(run::lines_for_this_shell(format, &credential).expose())?;
        }
        console::print(render(&credential, &grant).expose())
    }
}

fn copy(context: &Context, minter: &Minter, text: &Secret, output: Output, grant: &Grant) -> Result<()> {
    let clear_after = context.store.config()?.clipboard_clear;
    let delivery = clipboard::copy(text, clear_after, &minter.account.secrets())?;

    let what = delivery.describe(&output.noun());
    console::say(&format!("{what}. They last {}.", spell_out(grant.ttl.seconds())));
    Ok(())
}

fn constant_refresh_warning(ttl_seconds: u64) -> Option<Finding> {
    const BOTOCORE_REFRESH_SECONDS: u64 = 15 * 60;

    (ttl_seconds <= BOTOCORE_REFRESH_SECONDS).then(|| {
        let message = "the AWS CLI and boto3 renew a credential with 15 minutes or less left, \
                       so they will run the secret command or call the API for every request";
        Finding::warning(message).fix("add --ttl 1h to the credential_process line")
    })
}
