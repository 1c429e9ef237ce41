//! `r2mint check`.

use super::console::{self, Paint, Tone};
use super::{Context, Exit};
use crate::store::files::{self, shown};
use crate::store::library::{Place, policy_files};
use crate::text::count;
use crate::{Error, Finding, Result};
use serde_json::json;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  r2mint check policies/
  r2mint check --strict --json backup.toml

Exits with 1 if a policy has an error or, with --strict, a warning.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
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
        let places: Result<Vec<_>> = self.paths.iter().map(|path| places(context, path)).collect();
        let checked: Vec<Checked> = places?.iter().flatten().map(check).collect();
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

fn places(context: &Context, path: &Path) -> Result<Vec<Place>> {
    if !path.is_dir() {
        return match context.store.find_policy(path)? {
            Place::File(file) if !files::exists(&file) => files::open(&file).map(|_| Vec::new()),
            place => Ok(vec![place]),
        };
    }
    let (mut found, mut folders) = (Vec::new(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        found.extend(policy_files(&folder)?);
        let entries = folder.read_dir().into_iter().flatten().flatten();
        // Linked folders are not followed, so that a loop of links ends.
        let is_subfolder = |entry: &std::fs::DirEntry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !entry.file_name().to_string_lossy().starts_with('.')
        };
        folders.extend(entries.filter(is_subfolder).map(|entry| entry.path()));
    }
    if found.is_empty() {
        return Err(Error::new("this folder holds no .toml file", "check the path").in_file(&shown(path)));
    }
    found.sort();
    Ok(found.into_iter().map(Place::File).collect())
}

fn check(place: &Place) -> Checked {
    let label = place.label();
    let (findings, note) = match place.load() {
        Ok(loaded) => (loaded.file.warnings(), loaded.file.note),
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
