//! `r2mint rotate`.

use super::context::{Context, Exit, report_failure};
use super::{console, history, prompt, revoke};
use crate::app::formats::notation::abbreviate;
use crate::app::formats::shell;
use crate::app::os::{self, Cancel};
use crate::app::store::history::{Entry, Way};
use crate::app::workflow::ledger::{Ledger, count_credentials};
use crate::app::workflow::revoke::{LeakedParent, Rotated, Rotation, unfinished_rotations};
use crate::text::{self, count, safe};
use crate::{Error, Result};

const MORE_HELP: &str = "\
It makes a token with the same rights, waits until R2 takes it, saves it, and
only then deletes the old one. Every credential of the old one ends. Jobs behind
the gateway go on. If it is cut short, run it again.

The API token needs the permission \"Account API Tokens Write\", with which a
token can give itself any other.

Examples:
  r2mint rotate prod
  r2mint rotate prod --yes";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Rotate {
    /// The profile
    name: Option<String>,
    /// Delete the old parent without asking
    #[arg(long)]
    yes: bool,
}

impl Rotate {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.refuse_flags("rotate", &["--demo", "--env-file"])?;
        // Not the default profile, since the environment's parent may be the one that was meant.
        let name = context.profile_name(self.name.as_deref())?.ok_or_else(|| {
            Error::new(
                "rotate needs the name of a profile",
                "r2mint profiles lists them, and r2mint login saves a parent as one",
            )
        })?;

        let parent = LeakedParent::of_profile(
            &Ledger::read(&context.store)?,
            &context.store.config()?,
            name,
            os::now(),
        )?;
        let rotation = match Rotation::plan(&context.store, name, &parent.key_id) {
            Ok(rotation) => rotation,
            Err(error) => {
                let exit = report_failure(&error);
                if unfinished_rotations(&context.store).is_ok_and(|unfinished| unfinished.is_empty()) {
                    revoke::say_steps(&parent);
                }
                return Ok(exit);
            }
        };

        show(&rotation)?;
        let question =
            if rotation.is_unfinished() { "Finish the rotation?" } else { "Rotate, and delete that token?" };
        if !prompt::confirm_deletion(question, self.yes)? {
            console::say("Nothing was changed.");
            return Ok(Exit::NO);
        }

        let cancel = Cancel::default();
        let called_off = cancel.clone();
        os::on_stop_signal(move || called_off.cancel())?;

        report(
            name,
            &rotation.carry_out(&cancel, &mut |step| console::say(&format!("  {}", step.words())))?,
        )?;
        Ok(Exit::YES)
    }
}

fn show(rotation: &Rotation) -> Result<()> {
    let mut lines = Vec::new();
    lines.extend(
        rotation
            .is_unfinished()
            .then(|| "An earlier rotation was cut short. It has saved the new parent.".into()),
    );

    match &rotation.old {
        Some(old) => lines.push(format!("To delete at Cloudflare: the token {}", old.label())),
        None => lines.push("The old parent is gone, so that is only recorded.".into()),
    }
    lines.extend(
        rotation
            .old
            .iter()
            .filter_map(|old| old.rights())
            .map(|rights| format!("Its rights: {}", rights.words())),
    );

    let names: Vec<&str> = rotation.profiles.keys().map(String::as_str).collect();
    lines.extend(
        (!names.is_empty())
            .then(|| format!("A new token with the same rights goes to: {}", text::join(&names, "and"))),
    );
    lines.extend(
        rotation
            .replaces_api_token()
            .then(|| "It is the API token too, so the new one's value is stored with the profile.".into()),
    );

    let ending = rotation.ending()?;
    lines.push(format!(
        "What ends: {}, and whatever else uses the token.",
        count(count_credentials(&ending), "recorded credential")
    ));
    lines.iter().for_each(|line| console::explain(line));

    if !ending.is_empty() {
        console::say(history::table(&ending, os::now()).trim_end());
    }
    Ok(())
}

fn report(name: &str, Rotated { accounts, ended, remarks, .. }: &Rotated) -> Result<()> {
    remarks.iter().for_each(console::report);
    let key = accounts.first().map(|account| abbreviate(account.parent.access_key_id())).unwrap_or_default();
    console::say(&format!(
        "{name} now has the parent {key}. R2 may take some seconds to refuse the old one."
    ));

    if ended.is_empty() {
        return Ok(());
    }

    console::say("\nThese have ended:");
    console::print(&ended.iter().map(|entry| offer(entry, name)).collect::<String>())
}

/// What it was, as a comment, and the command that replaces it.
fn offer(entry: &Entry, profile: &str) -> String {
    let about = [entry.title(), entry.reach(), entry.handover()].into_iter().filter(|part| !part.is_empty());
    let about = safe(&about.collect::<Vec<_>>().join(", "));

    let holder = entry.holder.as_ref().map(|holder| format!(" --for={}", shell::word(&safe(holder))));
    let command = format!(
        "r2mint mint --again {} --profile {profile}{}",
        shell::word(&safe(&entry.fingerprint)),
        holder.unwrap_or_default()
    );

    let next = match entry.destination.as_ref().map(|destination| destination.way) {
        Some(Way::Gateway) => "# A gateway that follows the profile renews this by itself.".into(),
        _ if entry.policy.is_empty() => "# The history has not kept its policy.".into(),
        _ if entry.run.is_some() => format!("# {command} --each ROWS"),
        _ => command,
    };
    format!("# {about}\n{next}\n")
}
