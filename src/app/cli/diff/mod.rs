//! `r2mint diff`.

mod folders;
mod markdown;
mod report;
mod side;

use super::console;
use super::context::{Context, Exit};
use super::options::Values;
use crate::app::os::files::shown;
use crate::app::store::library::Place;
use crate::app::workflow::folder_review::Folders;
use crate::policy::{Jurisdiction, Policy, PolicyList, Vars};
use crate::text::words::join_some;
use crate::{Error, Finding, Result};
use side::Side;
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
The first line is same, narrower, wider or different. The last two exit with 1.
Two folders are compared policy by policy, and a new or broken one fails too.

Examples:
  r2mint diff base/policies policies --markdown
  r2mint diff example:browse-folder example:publish-site
  git show main:policies/x.toml | r2mint diff - policies/x.toml
  r2mint mint example:user-folder --var user=42 | r2mint diff example:user-folder - --var user=42";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Diff {
    /// A policy or a session token: a file, a name, or - for standard input; or a folder of policies
    old: PathBuf,
    /// The same, for what takes its place
    new: PathBuf,
    #[command(flatten)]
    values: Values,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print a summary for a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

impl Diff {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if self.old.as_os_str() == "-" && self.new.as_os_str() == "-" {
            let help = "give one side as a file, or as a pipe of its own: <(COMMAND)";
            return Err(Error::new("both sides are standard input", help));
        }

        if self.are_folders(context)? { self.compare_folders(context) } else { self.compare_one(context) }
    }

    /// A word that is a folder and also a policy's name means the policy, unless the other side is only a folder.
    fn are_folders(&self, context: &Context) -> Result<bool> {
        let is_only_a_folder = |argument: &Path| {
            Ok::<_, Error>(
                argument.is_dir() && context.store.find_policy(argument)? == Place::File(argument.to_owned()),
            )
        };
        if !is_only_a_folder(&self.old)? && !is_only_a_folder(&self.new)? {
            return Ok(false);
        }

        let Some(other) = [&self.old, &self.new].into_iter().find(|side| !side.is_dir()) else {
            return Ok(true);
        };
        let help = "give two folders, or two policies; an empty folder stands for no policies";
        Err(Error::new("the other side is a folder, and this is none", help).in_file(&shown(other)))
    }

    fn compare_folders(&self, context: &Context) -> Result<Exit> {
        let (folders, vars) = (Folders::read(&self.old, &self.new)?, self.values.vars()?);
        vars.check_against_any(folders.policies())?;

        let reviews = folders.review(|policy| filled(context, policy, &vars));
        if self.json {
            console::print_json(&folders::to_json(&reviews))?;
        } else {
            let entries: Vec<_> = reviews.iter().map(folders::entry).collect();
            console::print(&if self.markdown {
                markdown::summary(&entries)
            } else {
                folders::describe(&entries)
            })?;
        }
        Ok(Exit::yes_if(reviews.iter().all(|review| review.outcome.passes())))
    }

    fn compare_one(&self, context: &Context) -> Result<Exit> {
        let mut sides = [Side::read(context, &self.old)?, Side::read(context, &self.new)?];
        self.fill(context, &mut sides)?;
        complete_tokens(&mut sides);

        let [old, new] = &sides;
        let comparison = PolicyList::compare(&old.policy, &new.policy);
        if self.json {
            console::print_json(&report::to_json(&comparison, &old.policy, &new.policy))?;
        } else if self.markdown {
            console::print(&markdown::summary(&[report::entry(
                &new.label,
                &comparison,
                &old.policy,
                &new.policy,
            )]))?;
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
        vars.check_against_any(sides.iter().flat_map(|side| side.policy.iter()))?;

        for side in sides {
            side.policy = side.policy.try_map(|policy| filled(context, policy, &vars))?;
        }
        Ok(())
    }
}

/// The policy as it is compared and shown.
fn filled(context: &Context, policy: &Policy, vars: &Vars) -> Result<Policy> {
    context.refuse_secrets_in(policy, vars)?;
    policy.with_values(vars)
}

/// A token does not say all that a policy can, so it takes the other side's way of putting things.
fn complete_tokens(sides: &mut [Side; 2]) {
    let others = [sides[1].policy.clone(), sides[0].policy.clone()];

    for (side, others) in sides.iter_mut().zip(others).filter(|(side, _)| side.is_token) {
        let mut token = side.policy[0].clone();
        let other = others.iter().find(|other| other.bucket == token.bucket).unwrap_or(&others[0]);
        // A policy that names no jurisdiction follows its parent, but a token that names none is for the default host.
        if other.jurisdiction == Some(Jurisdiction::Default) {
            token.jurisdiction.get_or_insert(Jurisdiction::Default);
        }
        token.account.take_if(|_| other.account.is_none());
        token.accepted = other.accepted;
        side.policy = token.into();
    }
}

/// A token holds one value where its policy has a variable.
fn suggest_values(sides: &[Side; 2]) {
    let names: Vec<&str> = sides.iter().flat_map(|side| side.policy.variables()).collect();
    if sides.iter().any(|side| side.is_token) && !names.is_empty() {
        let message =
            format!("{} may be any value here; --var gives the token's", join_some(&names, 3, "or"));
        console::report(&Finding::note(message));
    }
}
