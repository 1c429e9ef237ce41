//! `r2mint list`.

use super::console::{self, Paint};
use super::options::ACTIONS;
use super::{Context, Exit};
use crate::app::explain::chance::Chance;
use crate::app::store::files::shown;
use crate::app::store::library::{Listed, Place};
use crate::app::workflow::catalogue::Question;
use crate::policy::{Reasons, Verdict};
use crate::{Finding, Result, text};
use serde_json::{Value, json};
use std::cmp::Reverse;

const MORE_HELP: &str = "\
A name is looked up in ./policies, then in the config folder, then among the
built-in examples.

With --can, a variable stands for any value. A policy that is broken, or about
which R2's behaviour is not known, is listed as unknown.

Examples:
  r2mint list
  r2mint list --json
  r2mint list --can DeleteObject users/42/avatar.png";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct List {
    /// List only the policies that allow this action, such as DeleteObject
    #[arg(long, value_name = "ACTION", value_parser = ACTIONS, hide_possible_values = true)]
    can: Option<String>,
    /// With --can: a key, a listing's prefix, or an address. Without one, any key counts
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
            let question = Question::new(vec![action.parse()?], self.key.as_deref().unwrap_or_default())?;
            return print_answers(&policies, &question, self.json).map(|()| Exit::YES);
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

/// What cannot be ruled out is listed, so an empty list means that none can.
fn print_answers(policies: &[Listed], question: &Question, as_json: bool) -> Result<()> {
    let mut found: Vec<(&Listed, Chance)> =
        policies.iter().map(|listed| (listed, question.put_to(listed, Reasons::Given))).collect();
    found.retain(|(_, chance)| chance.verdict != Verdict::Denied);
    found.sort_by_key(|(_, chance)| Reverse(chance.verdict));

    if as_json {
        return console::print_json(
            &found.iter().map(|(listed, chance)| answer_to_json(listed, chance)).collect(),
        );
    }
    if found.is_empty() {
        console::report(&Finding::note("no policy allows that"));
        return Ok(());
    }

    let row = |(listed, chance): &(&Listed, Chance)| {
        let [name, bucket, _, from, _] = to_row(listed);
        [name, bucket, from, chance.verdict.word().to_owned(), text::safe(&chance.words())]
    };
    let rows: Vec<_> = found.iter().map(row).collect();
    console::print(&Paint::for_results().table(["NAME", "BUCKET", "FROM", "ANSWER", "BECAUSE"], &rows))
}

fn answer_to_json(listed: &Listed, chance: &Chance) -> Value {
    let mut json = to_json(listed);
    json["answer"] = chance.verdict.word().into();
    json["reason"] = text::safe(&chance.reason).into();
    json["vars"] = chance.values.iter().map(|(name, value)| (name, text::safe(value))).collect();
    json
}

fn to_row(listed: &Listed) -> [String; 5] {
    let from = match &listed.place {
        Place::File(path) if path.is_relative() => path.parent().map(shown).unwrap_or_default(),
        Place::File(_) => "config".into(),
        _ => "built-in".into(),
    };
    let name = text::safe(&listed.name);
    let Ok(loaded) = &listed.loaded else { return [name, "-".into(), "-".into(), from, "(broken)".into()] };
    let policy = &loaded.file.policy;
    let description = if listed.is_shadowed {
        "(hidden by an earlier one)".into()
    } else {
        text::safe(&policy.description)
    };
    [name, policy.bucket.to_string(), policy.ttl.to_string(), from, description]
}

fn to_json(listed: &Listed) -> Value {
    let policy = listed.policy();
    json!({
        "name": listed.name,
        "path": if let Place::File(path) = &listed.place { Some(path.to_string_lossy()) } else { None },
        "shadowed": listed.is_shadowed,
        "description": policy.map(|policy| text::safe(&policy.description)),
        "bucket": policy.map(|policy| policy.bucket.as_str()),
        "ttlSeconds": policy.map(|policy| policy.ttl.seconds()),
        "variables": policy.map(|policy| policy.variables()),
        "error": listed.loaded.as_ref().err().map(|error| error.first().to_string()),
    })
}
