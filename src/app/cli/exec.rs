//! `r2mint exec`.

use super::console;
use super::context::{Context, Exit};
use super::job::{self, Foreground};
use super::minting::{HolderOption, Minting, ViaOption, mint};
use super::options::{Chosen, POLICY_HELP, PolicyOptions};
use super::reporter::{LOG_HELP, Reporter};
use super::supply::{self, Supplier};
use crate::app::formats::notation::to_the_minute;
use crate::app::mint::minter::Minter;
use crate::app::os::child;
use crate::app::parent::Account;
use crate::app::store::history::{Destination, Way};
use crate::app::workflow::run::{self, Job};
use crate::policy::{Grant, spell_out};
use crate::{Error, Finding, Result};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

const MORE_HELP: &str = "\
The command gets credentials for the AWS tools, s5cmd, Bun and rclone (remote
r2:), and never the parent's secret. Its exit code is r2mint's.

Examples:
  r2mint exec example:browse-folder -- aws s3 ls s3://media/photos/
  r2mint exec example:publish-site --gateway -- rclone sync ./dist r2:website/public/
  r2mint exec example:browse-folder --with example:drop-box --trace -- ./job.sh
  r2mint exec example:browse-folder        # a shell with the credentials";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Exec {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// Sign the command's requests on loopback, so that any client outlives the TTL
    #[arg(long)]
    gateway: bool,
    /// One more policy file to serve
    #[arg(long, value_name = "POLICY")]
    with: Vec<PathBuf>,
    /// Print a line for each request to the gateway, on standard error
    #[arg(long)]
    trace: bool,
    #[arg(long, value_name = "FILE", help = LOG_HELP)]
    log: Option<PathBuf>,
    /// Let the gateway's clients add objects, but never replace one
    #[arg(long)]
    no_overwrite: bool,
    /// The command and its arguments [default: your shell]
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    #[command(flatten)]
    holder: HolderOption,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Exec {
    pub fn run(self, context: &Context) -> Result<Exit> {
        // As from `-- $COMMAND` with an empty variable.
        if self.command.is_empty() && std::env::args_os().next_back().is_some_and(|last| last == "--") {
            return Err(Error::new("no command follows --", "name one, or leave out -- to open a shell"));
        }

        let mut policies = self.options.choose_all(context, self.policy.as_deref(), &self.with)?;
        if self.no_overwrite {
            supply::forbid_overwriting(&mut policies);
        }
        let is_plain = matches!(&policies[..], [only] if only.policy.may_overwrite);
        // Only this process can reach the demo's server.
        let needs_gateway =
            !is_plain || context.parent.demo || self.gateway || self.trace || self.log.is_some();

        let way = if needs_gateway { Way::Gateway } else { Way::Command };
        let minting = self.minting.handing(&self.holder, Destination::to_program(way, &self.program()))?;

        // Before a secret command is troubled.
        let grants = policies.iter().map(Chosen::grant).collect::<Result<Vec<_>>>()?;

        if needs_gateway {
            return self.run_behind_gateway(context, &minting, &policies);
        }

        let account = context.account(&minting)?;

        // Without the gateway there is exactly one policy.
        self.run_plainly(&context.minter_of(account, &minting, &policies[0])?, &grants[0])
    }

    fn run_plainly(&self, minter: &Minter, grant: &Grant) -> Result<Exit> {
        let credential = mint(minter, grant)?;
        let mut command = job::watch::watcher(&credential, &minter.account.secrets())?;
        command.arg(self.program()).args(self.command.iter().skip(1));
        run::give_credential(&mut command, &credential, &minter.account);

        let (lifetime, end) = (spell_out(grant.ttl.seconds()), to_the_minute(credential.expires_at));
        self.shell_note(&format!("end in {lifetime}, at {end} UTC")).iter().for_each(console::report);
        Ok(job::become_command(command))
    }

    fn run_behind_gateway(&self, context: &Context, minting: &Minting, policies: &[Chosen]) -> Result<Exit> {
        let supplier = Supplier::new(context, minting)?;
        let command = self.to_command(&supplier.account);

        let reporter = Reporter::new(Some(&supplier.parent), self.trace)?;
        let reporter = reporter.logging_to(self.log.as_deref(), context, policies, &[])?;
        let foreground = Foreground::new()?;
        let listener = foreground.listener(&reporter);

        let job = Job::behind_gateway(command, supplier.supplies(policies)?, listener);
        self.shell_note("work until you leave it")
            .filter(|_| job.is_ok())
            .iter()
            .for_each(|note| reporter.report(note));
        Ok(job::pass_on(foreground.run(job, &reporter)?))
    }

    fn program(&self) -> OsString {
        self.command.first().cloned().unwrap_or_else(child::users_shell)
    }

    fn to_command(&self, account: &Account) -> Command {
        let mut command = child::command(self.program(), &account.secrets());
        command.args(self.command.iter().skip(1));
        command
    }

    fn shell_note(&self, ending: &str) -> Option<Finding> {
        let note =
            || Finding::note(format!("this is a new shell, whose credentials {ending}; exit leaves it"));
        self.command.is_empty().then(note)
    }
}
