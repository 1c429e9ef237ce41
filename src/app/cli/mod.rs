//! The command line: one file a command.

mod bulk;
mod can;
mod check;
mod completions;
mod console;
mod context;
mod dev;
mod diff;
mod edit;
mod exec;
mod help;
mod history;
mod inspect;
mod job;
mod learn;
mod list;
mod login;
mod logout;
mod man;
mod mint;
mod minting;
mod options;
mod output_file;
mod presign;
mod profiles;
mod prompt;
mod remedy;
mod reporter;
mod revoke;
mod rotate;
mod serve;
mod show;
mod signer;
mod supply;
mod verify;

use crate::Result;
use crate::app::os::clipboard::holder;
use crate::app::parent::Choice;
use crate::app::store::Store;
use crate::app::workflow::edit::Builder;
use clap::{CommandFactory, Parser, Subcommand};
use context::{Context, Exit, report_failure};
use std::process::ExitCode;

const MORE_HELP: &str = "\
The parent token comes from R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and
R2_PARENT_SECRET_ACCESS_KEY, or from a profile saved with `r2mint login`.

Exit codes: 0 yes, 1 no, 2 bad input or usage, 3 network, keychain or disk.

Examples:
  r2mint                                       # open the builder
  r2mint mint example:drop-box --demo          # try it with a made-up parent
  eval \"$(r2mint mint example:browse-folder)\"  # into this shell
  r2mint exec example:browse-folder -- aws s3 ls s3://media/photos/";

/// Build policies for Cloudflare R2 temporary credentials, and mint them
#[derive(Parser)]
#[command(name = "r2mint", bin_name = "r2mint", version, after_help = MORE_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    parent: Choice,
}

// Deferred, so that a run builds the arguments of its own command only.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Open a policy in the builder
    Edit(edit::Edit),
    /// Print credentials for a policy
    Mint(mint::Mint),
    /// Run a command with credentials for a policy
    Exec(exec::Exec),
    /// Serve S3 to clients that hold no credential for R2
    Serve(serve::Serve),
    /// Run a local R2, to try things or to test an app with no account
    Dev(dev::DevServer),
    /// Run a command, and write the smallest policy that serves it
    Learn(learn::Learn),
    /// Say what a policy grants, in plain words and as claims
    Show(show::Show),
    /// Say what changes between two policies, tokens or folders
    Diff(diff::Diff),
    /// Show the errors and warnings of policy files
    Check(check::Check),
    /// Say whether a policy allows a request, and why
    Can(can::Can),
    /// Explain a session token, a link or a client's error
    Inspect(inspect::Inspect),
    /// Print a URL for one operation on one key
    Presign(presign::Presign),
    /// Try fresh credentials on the live endpoint
    Verify(verify::Verify),
    /// Write TypeScript, JavaScript, Python or Go that mints a policy
    Signer(signer::Signer),
    /// List the saved policies and the built-in examples
    List(list::List),
    /// List past mints and their holders, newest first
    History(history::History),
    /// Take a credential back, or say what would end with it
    Revoke(revoke::Revoke),
    /// Give a profile a new parent, and delete the old one
    Rotate(rotate::Rotate),
    /// Save a parent token as a profile
    Login(login::Login),
    /// Remove a saved parent and its stored secret
    Logout(logout::Logout),
    /// List the saved parents
    Profiles(profiles::Profiles),
    /// Print a completion script for a shell
    Completions(completions::Completions),
    #[command(name = "__complete", hide = true)]
    Complete(completions::Complete),
    #[command(name = "__write-man-pages", hide = true)]
    WriteManPages(man::WriteManPages),
}

pub(crate) fn main(builder: Builder) -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    if let [_, first, seconds] = words.as_slice()
        && first == holder::ARGUMENT
        && let Ok(seconds) = seconds.to_string_lossy().parse()
    {
        holder::run(seconds);
        return ExitCode::SUCCESS;
    }

    if let [_, first, rest @ ..] = words.as_slice()
        && first == job::watch::ARGUMENT
    {
        return ExitCode::from(job::watch::run(rest).unwrap_or_else(|error| report_failure(&error)).0);
    }

    let outcome = match Arguments::try_parse_from(&words) {
        Ok(arguments) => run(arguments, builder),
        Err(error) => Ok(help::explain(error, Arguments::command(), &words)),
    };
    let exit = outcome.unwrap_or_else(|error| report_failure(&error));
    if exit != Exit::YES {
        mint::fail_the_shell(&words);
    }
    ExitCode::from(exit.0)
}

fn run(Arguments { command, parent }: Arguments, builder: Builder) -> Result<Exit> {
    let context = &Context { store: Store::locate(), parent };
    match command.unwrap_or(Command::Edit(edit::Edit::bare())) {
        Command::Edit(command) => command.run(context, builder),
        Command::Mint(command) => command.run(context),
        Command::Exec(command) => command.run(context),
        Command::Serve(command) => command.run(context),
        Command::Dev(command) => command.run(context),
        Command::Learn(command) => command.run(context),
        Command::Show(command) => command.run(context),
        Command::Diff(command) => command.run(context),
        Command::Check(command) => command.run(context),
        Command::Can(command) => command.run(context),
        Command::Inspect(command) => command.run(context),
        Command::Presign(command) => command.run(context),
        Command::Verify(command) => command.run(context),
        Command::Signer(command) => command.run(context),
        Command::List(command) => command.run(context),
        Command::History(command) => command.run(context),
        Command::Revoke(command) => command.run(context),
        Command::Rotate(command) => command.run(context),
        Command::Login(command) => command.run(context),
        Command::Logout(command) => command.run(context),
        Command::Profiles(command) => command.run(context),
        Command::Completions(command) => command.run(Arguments::command()),
        Command::Complete(command) => command.run(context, Arguments::command()),
        Command::WriteManPages(command) => command.run(Arguments::command()),
    }
}
