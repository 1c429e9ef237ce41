//! `r2mint learn`.

use super::commentary::Commentary;
use super::job::{self, Foreground};
use super::options::{Chosen, PolicyOptions, ViaOption};
use super::supply::Supplier;
use super::{Context, Exit, console, output_file};
use crate::app::os::child;
use crate::app::store::files::{self, shown};
use crate::app::workflow::gate::Offer;
use crate::app::workflow::learn::{Learner, Lesson};
use crate::app::workflow::run::Job;
use crate::app::workflow::write::{Content, UserFile};
use crate::{Finding, Result};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

const MORE_HELP: &str = "\
The command really runs, through the gateway, and may do all that CEILING
allows. Its exit code is r2mint's; 1 also means that nothing was learnt.

Examples:
  r2mint learn publish-site -- aws s3 sync dist s3://website/public/v2/
  r2mint learn everything.toml -o backup.toml -- ./backup.sh";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Learn {
    /// The most that the command may do: a policy file, or a name from `r2mint list`
    ceiling: Option<PathBuf>,
    /// Write the policy to a file, and leave standard output to the command
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print a line for each request, on standard error
    #[arg(long)]
    trace: bool,
    /// The command and its arguments
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Learn {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let chosen = self.options.choose(context, self.ceiling.as_deref())?;
        let ceiling = chosen.grant()?;
        let supplier = Supplier::new(context, &self.minting)?;
        let account = &supplier.account;
        account.refuse_demo("learning")?;

        // Before the run, which may be hard to repeat.
        let file =
            self.file().map(|path| output_file::user_file(path, Content::Policy, &chosen, account.secrets()));
        file.iter().try_for_each(|file| file.plan(&context.store, "").map(drop))?;

        let mut command = child::command(&self.command[0], &account.secrets());
        command.args(&self.command[1..]);
        if self.file().is_none() {
            command.stdout(std::io::stderr());
        }

        let (learner, foreground) = (Learner::under(ceiling), Foreground::new()?);
        let commentary = Commentary::new(&supplier.parent, self.trace)?;
        let listener = learner.before(foreground.listener(&commentary));

        let offer = Offer { supplies: vec![supplier.supply(&chosen)?], is_add_only: false };
        let status = match foreground.run(Job::behind_gateway(command, offer, listener), &commentary)? {
            Ok(status) => status,
            Err(exit) => return Ok(exit),
        };

        let lesson = learner.lesson(&self.program(), status, &supplier.parent.secrets())?;
        let has_policy = Self::deliver(context, file.as_ref(), &lesson, &chosen, status)?;
        Ok(if status.success() { Exit::yes_if(has_policy) } else { job::pass_on(Ok(status)) })
    }

    fn file(&self) -> Option<&Path> {
        output_file::named(&self.output)
    }

    /// Without its arguments, which may hold a password.
    fn program(&self) -> String {
        Path::new(&self.command[0]).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// `false` if there is no policy.
    fn deliver(
        context: &Context,
        file: Option<&UserFile>,
        lesson: &Lesson,
        ceiling: &Chosen,
        status: ExitStatus,
    ) -> Result<bool> {
        lesson.findings.iter().for_each(console::report);
        let Some(toml) = &lesson.toml else {
            let message = format!("nothing was learnt: no request was served under {}", ceiling.label());
            console::report(
                &Finding::error(message).fix("add --trace, and see that the client uses AWS_ENDPOINT_URL"),
            );
            return Ok(false);
        };

        match file {
            None => console::print(&crate::text::powershell::pipeable_toml(toml))?,
            Some(UserFile { path, .. }) if !status.success() && files::exists(path)? => {
                let message =
                    format!("{} is left as it was; this is what was learnt before the failure:", shown(path));
                console::report(&Finding::warning(message));
                console::say(toml);
            }
            Some(file) => {
                // The result is not lost with the write.
                let written = file.write_unasked(&context.store, toml).inspect_err(|_| console::say(toml))?;
                output_file::report(file, &written);
                console::report(&Finding::note(format!("the policy is in {}", shown(&file.path))));
            }
        }
        Ok(true)
    }
}
