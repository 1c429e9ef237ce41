//! `r2mint list`.

use super::console::{self, Paint};
use super::{Context, Exit};
use crate::app::store::files::shown;
use crate::app::store::library::{Listed, Place};
use crate::{Finding, Result, text};
use serde_json::{Value, json};

const MORE_HELP: &str = "\
A name is looked up in ./policies, then in the config folder, then among the
built-in examples.

Examples:
  r2mint list
  r2mint list --json";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct List {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("list");
        let policies = context.store.policies();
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
    let policy = listed.loaded.as_ref().ok().map(|loaded| &loaded.file.policy);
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
