//! `r2mint check`.

use super::console::{self, Paint, Tone};
use super::context::{Context, Exit};
use super::list;
use crate::app::os::files::{self, shown};
use crate::app::store::library::{Listed, Place};
use crate::app::store::walk::walk;
use crate::app::workflow::who_can::{Answers, Question};
use crate::policy::Verdict;
use crate::policy::evaluate::Reasons;
use crate::text::count;
use crate::{Error, Finding, Result};
use serde_json::json;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
Exits with 1 if a policy has an error or, with --strict, a warning. With
--never, it exits with 0 only if it read a policy, and none can or might do that.

Examples:
  r2mint check policies/
  r2mint check policies/ --never delete s3://archive/restic/
  r2mint check --strict --json backup.toml";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Check {
    /// Files, folders (with their subfolders) or policy names
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail if a policy can read, write, delete or do an action: to a key, under a folder/, or anywhere
    #[arg(long, value_names = ["ACTION", "KEY"], num_args = 1..=2, action = clap::ArgAction::Set)]
    never: Vec<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

struct Checked {
    label: String,
    findings: Vec<Finding>,
    note: Option<String>,
}

impl Check {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("check");
        let key = self.never.get(1).map_or("", String::as_str);
        let question = self.never.first().map(|what| Question::parse(what, key)).transpose()?;

        let mut policies = Vec::new();
        for path in &self.paths {
            policies.extend(if path.is_dir() {
                in_folder(context, path)?
            } else {
                vec![named(context, path)?]
            });
        }

        let mut checked: Vec<Checked> = policies.iter().map(Checked::of).collect();
        let answers = question.as_ref().map(|question| question.ask(policies.iter(), Reasons::Given));
        answers.iter().for_each(|answers| add_answers(answers, &mut checked));
        self.print(&checked)?;

        if let Some((question, answers)) = question.zip(answers.as_ref())
            && answers.found.is_empty()
        {
            console::say(&answers.why_empty());
            list::note_folder_of_that_name(&policies, &question);
        }
        let is_proved = answers.is_none_or(|answers| answers.proves_that_none_can());
        Ok(Exit::yes_if(is_proved && checked.iter().all(|file| self.passes(file))))
    }

    fn passes(&self, file: &Checked) -> bool {
        file.findings.iter().all(|finding| finding.is_warning() && !self.strict)
    }

    fn print(&self, checked: &[Checked]) -> Result<()> {
        if self.json {
            let to_json = |file: &Checked| {
                let findings: Vec<_> = file.findings.iter().map(console::finding_json).collect();
                json!({ "file": file.label, "ok": self.passes(file), "findings": findings, "note": file.note })
            };
            return console::print_json(&checked.iter().map(to_json).collect());
        }

        // The answer to a question must not drown in a line for each sound file.
        let listed = checked.iter().filter(|file| self.never.is_empty() || !file.findings.is_empty());
        let paint = Paint::for_results();
        console::print(&listed.map(|file| describe(file, paint)).collect::<String>())?;

        let findings = || checked.iter().flat_map(|file| &file.findings);
        let warnings = findings().filter(|finding| finding.is_warning()).count();
        if findings().next().is_some() {
            let (errors, files) =
                (count(findings().count() - warnings, "error"), count(checked.len(), "file"));
            console::say(&format!("{errors} and {} in {files}", count(warnings, "warning")));
        }
        Ok(())
    }
}

fn add_answers(answers: &Answers, checked: &mut [Checked]) {
    for (index, possibility) in &answers.found {
        let file = &mut checked[*index];
        let verb = if possibility.verdict == Verdict::Allowed { "allows" } else { "might allow" };

        let error = Finding::error(format!("it {verb} what --never forbids: {}", possibility.words()));
        file.findings.push(error.named("never").in_file(&file.label));
    }
}

fn named(context: &Context, argument: &Path) -> Result<Listed> {
    let place = context.store.find_policy(argument)?;
    if let Place::File(path) = &place
        && !files::exists(path)?
    {
        // A mistake in the command, and not in a policy.
        return Err(files::read_failure(&ErrorKind::NotFound.into()).in_file(&shown(path)));
    }
    Ok(Listed::of(place))
}

fn in_folder(context: &Context, folder: &Path) -> Result<Vec<Listed>> {
    let mut policies: Vec<Listed> = walk(folder).into_iter().map(Listed::of_found).collect();

    // `mint` takes the same word for a policy's name, so that policy is checked too.
    let place = context.store.find_policy(folder)?;
    if place != Place::File(folder.to_owned()) && policies.iter().all(|listed| listed.place != place) {
        let message =
            format!("{} is a folder and also names {}; both are checked", shown(folder), place.label());
        console::report(&Finding::note(message));
        policies.push(Listed::of(place));
    }

    if policies.is_empty() {
        return Err(Error::new("this folder holds no policy", "check the path").in_file(&shown(folder)));
    }
    Ok(policies)
}

impl Checked {
    fn of(listed: &Listed) -> Self {
        let label = listed.place.label();
        let (findings, note) = match &listed.loaded {
            Ok(loaded) => {
                let file = &loaded.file;
                (file.findings(), file.note.clone())
            }
            Err(error) => (error.findings().to_vec(), None),
        };
        Self { findings: findings.into_iter().map(|finding| finding.in_file(&label)).collect(), label, note }
    }
}

fn describe(file: &Checked, paint: Paint) -> String {
    let findings = file.findings.iter().map(|finding| paint.finding(finding));
    let note = file.note.iter().map(|note| format!("note: {}: {note}", file.label));
    let verdict = file.findings.is_empty().then(|| format!("{} {}", paint.on(Tone::Good, "ok:"), file.label));
    findings.chain(note).chain(verdict).map(|line| line + "\n").collect()
}
