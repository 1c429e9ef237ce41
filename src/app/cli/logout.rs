//! `r2mint logout`.

use super::console;
use super::context::{Context, Exit};
use crate::{Error, Result};

const MORE_HELP: &str = "\
The token itself stays valid until it is revoked in Cloudflare's dashboard.

Examples:
  r2mint logout prod";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Logout {
    /// The profile [default: the default profile]
    name: Option<String>,
}

impl Logout {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.refuse_flags("logout", &["--demo", "--env-file"])?;
        let name = match context.profile_name(self.name.as_deref())? {
            Some(name) => name.to_owned(),
            None => context.store.config()?.default_profile.ok_or_else(|| {
                Error::new("there is no default profile", "name one; r2mint profiles lists them")
            })?,
        };

        let left_behind = context.store.remove_profile(&name)?;
        console::say(&format!("Removed the profile {name}. Its token stays valid until it is revoked."));
        left_behind.iter().for_each(console::report);
        super::history::warn_of_unfinished(context);
        Ok(if left_behind.is_empty() { Exit::YES } else { Exit::OUTSIDE_FAILURE })
    }
}
