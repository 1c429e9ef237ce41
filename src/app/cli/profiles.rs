//! `r2mint profiles`.

use super::console::{self, Paint};
use super::context::{Context, Exit};
use crate::app::formats::notation::abbreviate;
use crate::app::store::config::{Color, Profile};
use crate::policy::Ttl;
use crate::text::safe;
use crate::{Finding, Result};
use serde_json::json;

const MORE_HELP: &str = "\
Examples:
  r2mint profiles
  r2mint profiles --set-default prod";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Profiles {
    /// Use this profile when no other parent is given
    #[arg(long, value_name = "NAME")]
    set_default: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Profiles {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if let Some(name) = &self.set_default {
            context.refuse_flags("--set-default", &["--demo", "--env-file"])?;
            context.profile_name(Some(name))?;
            context.store.set_default_profile(name)?.iter().for_each(console::report);
        } else {
            match context.store.settle_profiles() {
                Ok(warning) => warning.iter().for_each(console::report),
                // The list does not depend on it.
                Err(error) => console::report(&Finding::warning(error.first().to_string())),
            }
            context.warn_of_unused_flags("profiles");
            super::history::warn_of_unfinished(context);
        }

        let config = context.store.config()?;
        if let Some(Err(error)) = config.default_profile.as_ref().map(|name| config.profile(name)) {
            console::report(&Finding::warning(format!(
                "default_profile: {}",
                console::one_line(error.first())
            )));
        }
        let is_default = |name: &String| config.default_profile.as_ref() == Some(name);
        if self.json {
            let describe = |(name, profile): (&String, &Profile)| {
                json!({
                    "name": name,
                    "default": is_default(name),
                    "accountId": safe(&profile.account_id),
                    "accessKeyId": safe(&profile.access_key_id),
                    "endpoint": profile.endpoint.as_deref().map(safe),
                    "secret": profile.secret.name(),
                    "color": profile.safeguards.color.map(Color::name),
                    "maxTtlSeconds": profile.safeguards.max_ttl.map(Ttl::seconds),
                    "readOnly": profile.safeguards.is_read_only,
                })
            };
            console::print_json(&config.profiles.iter().map(describe).collect())?;
        } else if config.profiles.is_empty() {
            console::say("No profile is saved. r2mint login saves one.");
        } else {
            let row = |(name, profile): (&String, &Profile)| {
                let name = format!("{name}{}", if is_default(name) { " (default)" } else { "" });
                [
                    name,
                    safe(&profile.account_id),
                    abbreviate(&safe(&profile.access_key_id)),
                    profile.secret.name().into(),
                    profile.host(),
                    profile.safeguards.limits_in_brief(),
                ]
            };
            let rows: Vec<_> = config.profiles.iter().map(row).collect();
            console::print(
                &Paint::for_results().table(["NAME", "ACCOUNT", "KEY", "SECRET", "HOST", "LIMITS"], &rows),
            )?;
        }
        Ok(Exit::YES)
    }
}
