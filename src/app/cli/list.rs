//! `r2mint list`.

use super::console::{self, Paint};
use super::context::{Context, Exit};
use super::options::VERBS_AND_ACTIONS;
use crate::app::explain::possibility::Possibility;
use crate::app::os::files::shown;
use crate::app::store::library::{Listed, PROJECT_FOLDER, Place};
use crate::app::workflow::who_can::Question;
use crate::policy::evaluate::Reasons;
use crate::{Finding, Result, text};
use serde_json::{Value, json};

const MORE_HELP: &str = "\
It lists the nearest policies folder of the git checkout, the one in the config
folder, and their subfolders. A built-in example is example:NAME.

With --can, a variable stands for any value. A policy that is broken, or about
which R2's behaviour is not known, is listed as unknown. The examples are not
asked, and the exit code is 1 if there was no policy to ask.

Examples:
  r2mint list
  r2mint list --json
  r2mint list --can delete s3://uploads/users/";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct List {
    /// List only the policies that can do this: read, write, delete, or an action
    #[arg(long, value_name = "ACTION", value_parser = VERBS_AND_ACTIONS, hide_possible_values = true)]
    can: Option<String>,
    /// With --can: a key, a folder with its closing /, or an address. Without one, any key counts
    #[arg(requires = "can")]
    key: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("list");
        let policies = context.store.policies();
        if let Some(action) = &self.can {
            let question = Question::parse(action, self.key.as_deref().unwrap_or_default())?;
            return print_answers(&policies, &question, self.json);
        }

        if self.json {
            console::print_json(&policies.iter().map(to_json).collect())?;
            return Ok(Exit::YES);
        }
        let rows: Vec<_> = policies.iter().map(to_row).collect();
        console::print(&Paint::for_results().table(["NAME", "BUCKET", "TTL", "FROM", "DESCRIPTION"], &rows))?;
        for first in policies.iter().filter_map(|listed| Some(listed.loaded.as_ref().err()?.first())) {
            console::report(&Finding::warning(first.to_string()));
        }
        Ok(Exit::YES)
    }
}

/// What cannot be ruled out is listed, so an empty list with the exit code 0 means that none can.
fn print_answers(policies: &[Listed], question: &Question, as_json: bool) -> Result<Exit> {
    let answers = question.ask(policies.iter(), Reasons::Given);
    let found: Vec<_> =
        answers.found.iter().map(|(index, possibility)| (&policies[*index], possibility)).collect();

    if as_json {
        console::print_json(
            &found.iter().map(|(listed, possibility)| answer_to_json(listed, possibility)).collect(),
        )?;
    } else if !found.is_empty() {
        print_table(&found)?;
    }
    if found.is_empty() {
        console::report(&Finding::note(answers.why_empty()));
        note_folder_of_that_name(policies, question);
    }
    Ok(Exit::yes_if(answers.asked > 0))
}

/// For an answer of "none", which is about one key unless the question ends in `/`.
pub(super) fn note_folder_of_that_name(policies: &[Listed], question: &Question) {
    let under_it = question.about_the_folder().map(|folder| folder.ask(policies.iter(), Reasons::LeftEmpty));
    if under_it.is_some_and(|answers| !answers.found.is_empty()) {
        let note = Finding::note("that is about one key, and keys in a folder of that name are within reach");
        console::report(&note.fix("to ask about the folder, add its closing /"));
    }
}

fn print_table(found: &[(&Listed, &Possibility)]) -> Result<()> {
    let row = |(listed, possibility): &(&Listed, &Possibility)| {
        let [name, bucket, _, from, _] = to_row(listed);
        [name, bucket, from, possibility.verdict.word().to_owned(), text::safe(&possibility.words())]
    };
    let rows: Vec<_> = found.iter().map(row).collect();
    console::print(&Paint::for_results().table(["NAME", "BUCKET", "FROM", "ANSWER", "BECAUSE"], &rows))
}

fn answer_to_json(listed: &Listed, possibility: &Possibility) -> Value {
    let mut json = to_json(listed);
    json["answer"] = possibility.verdict.word().into();
    json["reason"] = text::safe(&possibility.reason).into();
    json["vars"] = possibility.values.iter().map(|(name, value)| (name, text::safe(value))).collect();
    json
}

fn to_row(listed: &Listed) -> [String; 5] {
    let from = match &listed.place {
        Place::File(path) if path.is_relative() => {
            path.ancestors().find(|folder| folder.ends_with(PROJECT_FOLDER)).map(shown).unwrap_or_default()
        }
        Place::File(_) => "config".into(),
        _ => "built-in".into(),
    };
    let name = text::safe(&listed.name);
    let Ok(loaded) = &listed.loaded else { return [name, "-".into(), "-".into(), from, "(broken)".into()] };
    let policies = &loaded.file.policies;
    let description = if listed.has_namesake {
        "(another file has this name too)".into()
    } else {
        text::safe(policies.description())
    };
    [name, policies.buckets().join(", "), policies.longest_ttl().to_string(), from, description]
}

fn to_json(listed: &Listed) -> Value {
    let policies = listed.policies();
    json!({
        "name": listed.name,
        "path": if let Place::File(path) = &listed.place { Some(path.to_string_lossy()) } else { None },
        "shadowed": listed.has_namesake,
        "description": policies.map(|policies| text::safe(policies.description())),
        "bucket": policies.map(|policies| policies[0].bucket.as_str()),
        "buckets": policies.map(|policies| policies.buckets()),
        "ttlSeconds": policies.map(|policies| policies.longest_ttl().seconds()),
        "variables": policies.map(|policies| policies.variables()),
        "error": listed.loaded.as_ref().err().map(|error| error.first().to_string()),
    })
}
