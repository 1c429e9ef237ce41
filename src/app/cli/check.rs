//! `r2mint check`.

use super::console::{self, Paint, Tone};
use super::{Context, Exit};
use crate::app::store::files::{self, shown};
use crate::app::store::library::{Loaded, Place};
use crate::app::store::walk::{self, Walk, walk};
use crate::text::{self, count};
use crate::{Error, Finding, Result};
use serde_json::json;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
Exits with 1 if a policy has an error or, with --strict, a warning.

Examples:
  r2mint check policies/
  r2mint check --strict --json backup.toml";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Check {
    /// Files, folders (with their subfolders) or policy names
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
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
        let mut checked = Vec::new();
        for path in &self.paths {
            checked.extend(if path.is_dir() {
                check_folder(context, path)?
            } else {
                vec![check_named(context, path)?]
            });
        }

        let passes =
            |file: &Checked| file.findings.iter().all(|finding| finding.is_warning() && !self.strict);
        if self.json {
            let describe = |file: &Checked| {
                let findings: Vec<_> = file.findings.iter().map(console::finding_json).collect();
                json!({ "file": file.label, "ok": passes(file), "findings": findings, "note": file.note })
            };
            console::print_json(&checked.iter().map(describe).collect())?;
        } else {
            console::print(&checked.iter().map(describe).collect::<String>())?;
            let findings = || checked.iter().flat_map(|file| &file.findings);
            let warnings = findings().filter(|finding| finding.is_warning()).count();
            if findings().next().is_some() {
                let (errors, files) =
                    (count(findings().count() - warnings, "error"), count(checked.len(), "file"));
                console::say(&format!("{errors} and {} in {files}", count(warnings, "warning")));
            }
        }
        Ok(Exit::yes_if(checked.iter().all(passes)))
    }
}

fn check_named(context: &Context, argument: &Path) -> Result<Checked> {
    let place = context.store.find_policy(argument)?;
    if let Place::File(path) = &place
        && !files::exists(path)?
    {
        // A mistake in the command, and not in a policy.
        return Err(files::read_failure(&ErrorKind::NotFound.into()).in_file(&shown(path)));
    }

    context.store.namesake_note(argument, &place).iter().for_each(console::report);
    Ok(check(&place))
}

fn check_folder(context: &Context, folder: &Path) -> Result<Vec<Checked>> {
    let Walk { files, other_json, hidden_folders, .. } = walk(folder)?;

    // `mint` takes the same word for a policy's name, so that policy is checked too.
    let namesake = match context.store.find_policy(folder)? {
        Place::File(path) if path == folder => None,
        Place::File(path) if files.contains(&path) => None,
        place => Some(place),
    };
    if let Some(place) = &namesake {
        let message =
            format!("{} is a folder and also names {}; both are checked", shown(folder), place.label());
        console::report(&Finding::note(message));
    }
    note_left_out("hidden folders are", &hidden_folders);
    note_left_out("JSON that does not look like a policy is", &other_json);
    if files.is_empty() && namesake.is_none() {
        return Err(Error::new("this folder holds no .toml file, and no policy in JSON", "check the path")
            .in_file(&shown(folder)));
    }

    Ok(files.into_iter().map(check_found).chain(namesake.as_ref().map(check)).collect())
}

fn note_left_out(what_is: &str, paths: &[PathBuf]) {
    if !paths.is_empty() {
        let names: Vec<String> = paths.iter().map(|path| shown(path)).collect();
        let message = format!("{what_is} checked only when named: {}", text::join_some(&names, 3, "and"));
        console::report(&Finding::note(message));
    }
}

fn check_found(path: PathBuf) -> Checked {
    checked(shown(&path), walk::load(&path))
}

fn check(place: &Place) -> Checked {
    checked(place.label(), place.load())
}

fn checked(label: String, loaded: Result<Loaded>) -> Checked {
    let (findings, note) = match loaded {
        Ok(loaded) => (
            loaded.file.oversize_error().into_iter().chain(loaded.file.warnings()).collect(),
            loaded.file.note,
        ),
        Err(error) => (error.findings().to_vec(), None),
    };
    Checked { findings: findings.into_iter().map(|finding| finding.in_file(&label)).collect(), label, note }
}

fn describe(file: &Checked) -> String {
    let paint = Paint::for_results();
    let findings = file.findings.iter().map(|finding| paint.finding(finding));
    let note = file.note.iter().map(|note| format!("note: {}: {note}", file.label));
    let verdict = file.findings.is_empty().then(|| format!("{} {}", paint.on(Tone::Good, "ok:"), file.label));
    findings.chain(note).chain(verdict).map(|line| line + "\n").collect()
}
