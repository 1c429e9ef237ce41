//! `r2mint diff`.

mod report;
mod side;

use super::options::Values;
use super::{Context, Exit, console};
use crate::policy::{Jurisdiction, compare};
use crate::{Error, Finding, Result, text};
use side::Side;
use std::path::PathBuf;

const MORE_HELP: &str = "\
The first line is same, narrower, wider or different. The last two exit with 1.

Examples:
  r2mint diff browse-folder publish-site
  git show main:policies/x.toml | r2mint diff - policies/x.toml
  r2mint mint user-folder --var user=42 | r2mint diff user-folder - --var user=42";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Diff {
    /// A policy or a session token: a file, a name, or - for standard input
    old: PathBuf,
    /// The same, for what takes its place
    new: PathBuf,
    #[command(flatten)]
    values: Values,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if self.old.as_os_str() == "-" && self.new.as_os_str() == "-" {
            let help = "give one side as a file, or as a pipe of its own: <(COMMAND)";
            return Err(Error::new("both sides are standard input", help));
        }

        let mut sides = [Side::read(context, &self.old)?, Side::read(context, &self.new)?];
        self.fill(context, &mut sides)?;
        name_default_host(&mut sides);

        let [old, new] = &sides;
        let comparison = compare(&old.policy, &new.policy);
        if self.json {
            console::print_json(&report::to_json(&comparison, &new.policy))?;
        } else {
            console::print(&report::describe(&comparison, &old.policy, &new.policy))?;
        }

        if !comparison.is_within() {
            suggest_values(&sides);
        }
        Ok(Exit::yes_if(comparison.is_within()))
    }

    fn fill(&self, context: &Context, sides: &mut [Side; 2]) -> Result<()> {
        let vars = self.values.vars()?;
        vars.check_against_any(sides.iter().map(|side| &side.policy))?;

        for side in sides {
            context.refuse_secrets_in(&side.policy, &vars)?;
            side.policy = side.policy.with_values(&vars)?;
        }
        Ok(())
    }
}

/// A policy that names no jurisdiction follows its parent, but a token that names none is for the default host.
fn name_default_host(sides: &mut [Side; 2]) {
    if sides.iter().any(|side| side.policy.jurisdiction == Some(Jurisdiction::Default)) {
        for side in sides.iter_mut().filter(|side| side.is_token) {
            side.policy.jurisdiction.get_or_insert(Jurisdiction::Default);
        }
    }
}

/// A token holds one value where its policy has a variable.
fn suggest_values(sides: &[Side; 2]) {
    let names: Vec<&str> = sides.iter().flat_map(|side| side.policy.variables()).collect();
    if sides.iter().any(|side| side.is_token) && !names.is_empty() {
        let message =
            format!("{} may be any value here; --var gives the token's", text::join_some(&names, 3, "or"));
        console::report(&Finding::note(message));
    }
}
