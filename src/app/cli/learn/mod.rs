//! `r2mint learn`.

mod result;

use super::context::{Context, Exit};
use super::job::{self, Ending, Foreground};
use super::minting::ViaOption;
use super::options::{Chosen, PolicyOptions};
use super::output_file;
use super::output_file::Force;
use super::reporter::Reporter;
use super::supply::Supplier;
use crate::app::os::files::shown;
use crate::app::os::known_secrets::{self, Secrets};
use crate::app::os::{child, files};
use crate::app::store::history::{Destination, Way};
use crate::app::workflow::learn::{Ceiling, Dates, Learner, Spelling};
use crate::app::workflow::request_log::{self, Unread};
use crate::app::workflow::run::Job;
use crate::app::workflow::write::Content;
use crate::text::count;
use crate::{Error, Result};
use result::{LearningResult, ResultFile};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
The command really runs, through the gateway, and may do all that CEILING allows.
Its exit code is r2mint's; 1 also means that nothing was learnt.

Examples:
  r2mint learn example:publish-site -- aws s3 sync dist s3://website/public/v2/
  r2mint learn everything.toml -o nightly.toml -- ./backup.sh
  r2mint learn everything.toml -o nightly.toml --add --from requests.jsonl";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Learn {
    /// The most that the command may do: a policy file, or a name from `r2mint list`
    ceiling: Option<PathBuf>,

    /// Write the policy to a file, and leave standard output to the command
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Add what is learnt to the policy in the output file
    #[arg(long, requires = "output")]
    add: bool,

    /// Write one policy, which one credential can hold, though each action then reaches every path
    #[arg(long)]
    joined: bool,

    #[command(flatten)]
    force: Force,

    /// Run nothing, and learn from what --log of serve or exec wrote; repeatable, and - is standard input
    #[arg(long, value_name = "LOG", conflicts_with_all = ["command", "trace"])]
    from: Vec<PathBuf>,

    /// What becomes of a date in a path: pinned, variable or folder
    #[arg(long, value_enum, default_value_t, value_name = "HOW", hide_possible_values = true)]
    varying: Varying,

    /// Print a line for each request, on standard error
    #[arg(long)]
    trace: bool,

    /// The command and its arguments
    #[arg(last = true, required_unless_present = "from", value_name = "COMMAND")]
    command: Vec<OsString>,

    #[command(flatten)]
    options: PolicyOptions,

    #[command(flatten)]
    minting: ViaOption,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Varying {
    /// Both stay as they were in this run
    #[default]
    Pinned,
    /// A date becomes a variable, and variables stay variables
    Variable,
    /// A date gives way to the folder above it, and variables stay variables
    Folder,
}

impl Varying {
    fn spelling(self) -> Spelling {
        match self {
            Self::Pinned => Spelling::default(),
            Self::Variable => Spelling { is_joined: false, keeps_variables: true, dates: Dates::AsVariables },
            Self::Folder => Spelling { is_joined: false, keeps_variables: true, dates: Dates::FolderAbove },
        }
    }
}

impl Learn {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let from_input = self.from.iter().chain(&self.ceiling).filter(|path| path.as_os_str() == "-");
        if from_input.count() > 1 {
            return Err(Error::new("standard input is named twice", "give the others as files"));
        }
        if self.add && self.file().is_none() {
            return Err(Error::new("--add needs a file to add to", "name one with -o"));
        }

        let chosen = self.options.choose_all(context, self.ceiling.as_deref(), &[])?;
        let ceiling = |chosen: &Chosen| {
            chosen.grant().and_then(|_| Ceiling::new(chosen.policy.clone(), chosen.vars.clone()))
        };
        let ceilings: Vec<Ceiling> = chosen.iter().map(ceiling).collect::<Result<_>>()?;
        if self.joined && ceilings.len() > 1 {
            return Err(Error::new(
                "one policy could not stay within a ceiling of several",
                "leave out --joined",
            ));
        }

        if self.from.is_empty() {
            self.watch_command(context, &chosen, &ceilings)
        } else {
            self.read_logs(context, &chosen, &ceilings)
        }
    }

    fn watch_command(&self, context: &Context, chosen: &[Chosen], ceilings: &[Ceiling]) -> Result<Exit> {
        let minting = self.minting.leaving(Some(Destination::to_program(Way::Gateway, &self.command[0])));
        let supplier = Supplier::new(context, &minting)?;

        // Before the run, which may be hard to repeat.
        let destination = self.destination(context, chosen, supplier.account.secrets())?;

        let learner = Learner::default();
        let status = match self.run_command(&supplier, chosen, ceilings, &learner)? {
            Ok(status) => status,
            Err(exit) => return Ok(exit),
        };

        let mut lesson = learner.lesson(ceilings, self.spelling())?;
        if !status.success() {
            lesson.mark_incomplete(format!("the command failed ({status})"));
        }

        // Without its arguments, which may hold a password.
        let source = file_name(Path::new(&self.command[0]));
        let advice = "add --trace, and see that the client uses AWS_ENDPOINT_URL";
        let taught = LearningResult { lesson, source, has_failed: !status.success(), if_nothing: advice };
        let has_policy = destination.deliver(&taught, &supplier.parent.secrets())?;

        Ok(if status.success() { Exit::yes_if(has_policy) } else { job::pass_on(Ok(status)) })
    }

    fn run_command(
        &self,
        supplier: &Supplier<'_>,
        chosen: &[Chosen],
        ceilings: &[Ceiling],
        learner: &Learner,
    ) -> Result<Ending> {
        let mut command = child::command(&self.command[0], &supplier.account.secrets());
        command.args(&self.command[1..]);
        if self.file().is_none() {
            command.stdout(std::io::stderr());
        }

        let foreground = Foreground::new()?;
        let reporter = Reporter::new(Some(&supplier.parent), self.trace)?;
        let listener = learner.before(ceilings, foreground.listener(&reporter));
        let supplies = supplier.supplies(chosen)?;

        foreground.run(Job::behind_gateway(command, supplies, listener), &reporter)
    }

    fn read_logs(&self, context: &Context, chosen: &[Chosen], ceilings: &[Ceiling]) -> Result<Exit> {
        if let Some(output) = self
            .file()
            .filter(|output| self.from.iter().any(|log| files::resolved(log) == files::resolved(output)))
        {
            return Err(Error::new(
                format!("this would replace the log {}", shown(output)),
                "write to another file",
            ));
        }

        let secrets = known_secrets::in_environment();
        let destination = self.destination(context, chosen, secrets.clone())?;

        let (learner, mut flaw) = (Learner::default(), None);
        for log in &self.from {
            if let Unread { lines: lines @ 1.., first } = read_log(log, &learner, ceilings)? {
                flaw = Some(format!(
                    "{} of {} could not be read, first line {first}",
                    count(lines, "line"),
                    label(log)
                ));
            }
        }

        let mut lesson = learner.lesson(ceilings, self.spelling())?;
        flaw.into_iter().for_each(|flaw| lesson.mark_incomplete(flaw));
        for policy in lesson.policies().iter().flat_map(|policies| policies.iter()) {
            context.refuse_secrets_in(policy, &lesson.values)?;
        }

        let source = if self.from[0].as_os_str() == "-" { "a log".into() } else { file_name(&self.from[0]) };
        let taught = LearningResult {
            lesson,
            source,
            has_failed: false,
            if_nothing: "check that the log is of this bucket and these paths",
        };

        Ok(Exit::yes_if(destination.deliver(&taught, &secrets)?))
    }

    fn destination<'a>(
        &self,
        context: &'a Context,
        chosen: &'a [Chosen],
        secrets: Secrets,
    ) -> Result<ResultFile<'a>> {
        let file = self.file().map(|path| self.force.user_file(path, Content::Policy, &chosen[0], secrets));
        ResultFile::check(context, file, self.add, self.joined, &chosen[0])
    }

    fn spelling(&self) -> Spelling {
        Spelling { is_joined: self.joined, ..self.varying.spelling() }
    }

    fn file(&self) -> Option<&Path> {
        output_file::named(&self.output)
    }
}

fn read_log(log: &Path, learner: &Learner, ceilings: &[Ceiling]) -> Result<Unread> {
    let grants = Ceiling::grants(ceilings);
    let note = |exchange: &_| learner.note(exchange, &grants);

    let outcome = if log.as_os_str() == "-" {
        request_log::read(std::io::stdin().lock(), note)
    } else {
        request_log::read(files::open(log)?, note)
    };
    outcome.map_err(|error| error.in_file(&label(log)))
}

fn label(log: &Path) -> String {
    if log.as_os_str() == "-" { "standard input".into() } else { shown(log) }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
