//! `r2mint edit`, and `r2mint` alone.

use super::console;
use super::context::{Context, Exit};
use super::minting::ViaOption;
use super::options::{POLICY_HELP, PolicyOptions};
use crate::app::workflow::edit::{Builder, Start};
use crate::policy::PolicyList;
use crate::{Error, Result};
use std::io::{IsTerminal, stdin, stdout};
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
Examples:
  r2mint edit example:user-folder --var user=42
  r2mint edit policies/backup.toml --profile prod";

#[derive(Default, clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Edit {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
    #[arg(skip)]
    shows_start_screen: bool,
}

impl Edit {
    /// `r2mint` with no command.
    pub fn bare() -> Self {
        Self { shows_start_screen: true, ..Self::default() }
    }

    pub fn run(mut self, context: &Context, builder: Builder) -> Result<Exit> {
        let argument = self.policy.as_deref();
        let has_keyboard = stdin().is_terminal() || argument == Some(Path::new("-"));
        if !has_keyboard
            || !stdout().is_terminal()
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb")
        {
            let help = "in a script or a pipe, use r2mint mint POLICY; r2mint --help shows the rest";
            return Err(Error::new("the builder needs a terminal", help));
        }
        if argument.is_none() {
            self.options.assume_read_only();
        }
        let has_policy = argument.is_some() || self.options.has_overrides();
        let all = if has_policy { self.options.choose_all(context, argument, &[])? } else { Vec::new() };
        let loaded = all.first().and_then(|chosen| chosen.loaded.as_deref()).cloned();
        let policies = PolicyList::new(all.into_iter().map(|chosen| chosen.policy)).ok();
        let vars = self.options.vars()?;
        policies.iter().try_for_each(|policies| vars.check_against_any(policies.iter()))?;

        // The builder covers them, but they are there again when it ends.
        let mut remarks = Vec::new();
        let account = context.store.locate_account(&context.parent, &mut remarks);
        remarks.iter().for_each(console::report);

        let profiles = context.store.config()?.profiles.into_values();
        let start = Start {
            profile_accounts: profiles
                .map(|profile| profile.account_id.trim().to_ascii_lowercase())
                .collect(),
            account: account?,
            policies,
            loaded,
            vars,
            via: self.minting.via,
            shows_start_screen: self.shows_start_screen,
            remarks,
        };
        let ending = builder(&context.store, start)?;
        ending.notes.iter().for_each(|note| console::say(note));
        ending.leftovers.iter().for_each(console::report);
        ending.output.iter().try_for_each(|output| console::print(output.expose()))?;
        Ok(Exit(ending.signal.map_or(0, |signal| 128 + signal)))
    }
}
