//! `r2mint signer`.

use super::console::{self, Paint, Tone};
use super::context::{Context, Exit};
use super::options::{Chosen, POLICY_HELP, PolicyOptions};
use super::output_file;
use super::output_file::Force;
use crate::app::os::files::shown;
use crate::app::os::{files, known_secrets};
use crate::app::signer::{self, Language, Mismatch, Provenance};
use crate::app::store::library::Place;
use crate::app::workflow::write::Content;
use crate::{Error, Finding, Result, text};
use clap::Parser;
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

const MORE_HELP: &str = "\
The file has no dependency and holds no secret. --check exits with 1 if it no
longer matches its policy.

Examples:
  r2mint signer example:user-folder --lang python > signer.py
  r2mint signer policies/uploads.toml -o src/signer.ts
  r2mint signer --check src/signer.ts";

#[derive(Parser)]
#[command(after_help = MORE_HELP)]
pub(super) struct Signer {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// The language, unless the file's extension tells it
    #[arg(long, value_enum, ignore_case = true)]
    lang: Option<Language>,
    /// Write this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    /// Compare a signer with POLICY, or else with the one in its header
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    check: Option<PathBuf>,
    #[command(flatten)]
    options: PolicyOptions,
}

struct Written {
    chosen: Chosen,
    language: Language,
    provenance: Provenance,
    source: String,
}

impl Signer {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if let Some(path) = &self.check {
            return self.check(context, path).map_err(|error| error.in_file(&shown(path)));
        }

        let output = output_file::named(&self.output);
        let written = self.write(context, self.language(output)?)?;
        written.chosen.report_findings();

        match output {
            None => console::print(&written.source)?,
            Some(path) => replace(context, path, self.force, &written)?,
        }
        Ok(Exit::YES)
    }

    fn language(&self, file: Option<&Path>) -> Result<Language> {
        self.lang.or(file.and_then(Language::of_file)).ok_or_else(|| {
            Error::new(
                "the signer's language is not named",
                "give --lang typescript, javascript, python or go",
            )
        })
    }

    fn write(&self, context: &Context, language: Language) -> Result<Written> {
        let chosen = self.options.choose(context, self.policy.as_deref())?;
        context.refuse_secrets_in(&chosen.policy, &chosen.vars)?;
        chosen.check()?;

        let fixed =
            chosen.vars.check_against(&chosen.policy).and_then(|()| chosen.policy.with_values(&chosen.vars));
        let policy = fixed.and_then(|policy| policy.refuse_oversize_token().map(|()| policy));
        let policy = policy.map_err(|error| error.in_file(&chosen.label()))?;

        let provenance = self.provenance(&chosen);
        let source = signer::write(&policy, language, &provenance);
        Ok(Written { chosen, language, provenance, source })
    }

    fn provenance(&self, chosen: &Chosen) -> Provenance {
        // A project's own file goes by its path, so that no namesake can take its place.
        let argument = match chosen.loaded.as_ref().map(|loaded| &loaded.place) {
            Some(Place::File(path)) if path.is_relative() => Some(path.as_path()),
            _ => self.policy.as_deref(),
        };
        let label = match (&chosen.loaded, argument) {
            (Some(loaded), Some(argument)) if matches!(loaded.place, Place::File(_)) => {
                text::safe(&Provenance::path_argument(argument))
            }
            _ => chosen.label(),
        };

        let mut arguments: Vec<String> = argument.map(Provenance::path_argument).into_iter().collect();
        arguments.extend(self.options.arguments());
        let output = output_file::named(&self.output).map(Provenance::path_argument);
        arguments.extend(output.into_iter().flat_map(|path| ["-o".to_owned(), path]));
        Provenance { label, arguments }
    }

    fn check(&self, context: &Context, path: &Path) -> Result<Exit> {
        let found = text_of(path)?;
        let recorded = signer::command_in(&found).and_then(|words| Self::try_parse_from(words).ok());

        let written = if self.policy.is_some() || !self.options.arguments().is_empty() {
            let language = self.lang.or(recorded.and_then(|recorded| recorded.lang));
            self.write(context, language.map_or_else(|| self.language(Some(path)), Ok)?)?
        } else {
            let recorded = rerunnable(recorded)?;
            let language = self.lang.map_or_else(|| recorded.language(Some(path)), Ok)?;
            recorded.write(context, language)?
        };

        let (paint, file, policy) = (Paint::for_results(), shown(path), written.chosen.label());
        let problem = match signer::mismatch(&found, &written.source, written.language) {
            None => {
                console::print(&format!("{} {file} matches {policy}\n", paint.on(Tone::Good, "ok:")))?;
                return Ok(Exit::YES);
            }
            Some(Mismatch::Policy) => format!("it no longer mints what {policy} says"),
            Some(Mismatch::Description) => format!("its header no longer describes {policy}"),
            Some(Mismatch::Code) => "its code was edited, or was written by another version of r2mint".into(),
        };

        let mut command = written.provenance.command(written.language);
        if !written.provenance.arguments.iter().any(|argument| argument == "-o") {
            command += &format!(" -o {}", crate::app::formats::shell::word(&Provenance::path_argument(path)));
        }
        let finding = Finding::error(problem).fix(format!("write it again: {command}")).in_file(&file);
        console::print(&format!("{}\n", paint.finding(&finding)))?;
        Ok(Exit::NO)
    }
}

/// The header's command, if the policy that it names can be read again.
fn rerunnable(recorded: Option<Signer>) -> Result<Signer> {
    let help = "name the policy: r2mint signer POLICY --check FILE";
    let recorded = recorded.ok_or_else(|| Error::new("this has no header of r2mint signer", help))?;

    let is_stream = |policy: &PathBuf| {
        policy.as_os_str() == "-" || policy.starts_with("/dev") || policy.starts_with("/proc")
    };
    if recorded.policy.as_ref().is_some_and(is_stream) {
        return Err(Error::new("its policy came from a pipe", help));
    }
    Ok(recorded)
}

/// An earlier signer needs no `--force`. If its code is another release's, or was edited, it goes to the trash.
fn replace(
    context: &Context,
    path: &Path,
    flag: Force,
    Written { chosen, source, .. }: &Written,
) -> Result<()> {
    let force = Force { force: flag.force || (path.is_file() && is_signer(path)) };
    let file = force.user_file(path, Content::Signer, chosen, known_secrets::in_environment());

    output_file::report(&file, &file.write_unasked(&context.store, source)?);
    console::say(&format!("Wrote {}", shown(path)));
    Ok(())
}

fn is_signer(path: &Path) -> bool {
    text_of(path).is_ok_and(|text| signer::command_in(&text).is_some())
}

fn text_of(path: &Path) -> Result<Zeroizing<String>> {
    crate::app::formats::decode(&files::read_bytes(files::open(path)?)?)
}
