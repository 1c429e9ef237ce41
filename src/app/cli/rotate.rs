//! `r2mint rotate`.

use super::context::{Context, Exit, report_failure};
use super::{console, history, prompt, revoke};
use crate::app::formats::notation::abbreviate;
use crate::app::formats::shell;
use crate::app::os::{self, Cancel};
use crate::app::store::history::{Entry, Revocation, Way};
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::ledger::exchange::to_json;
use crate::app::workflow::revoke::{Handover, LeakedParent, Rotated, Rotation};
use crate::text::{self, count, safe};
use crate::{Error, Result};
use serde_json::{Value, json};

const MORE_HELP: &str = "\
It makes a token with the same rights, waits until R2 takes it, saves it, and
only then deletes the old one. Every credential of the old one ends. Jobs behind
the gateway go on. If it is cut short, run it again.

The API token needs the permission \"Account API Tokens Write\", with which a
token can give itself any other.

Examples:
  r2mint rotate prod
  r2mint rotate prod --keep-old   # the next rotate deletes it
  r2mint rotate prod --hand-over 'gh secret set -f -' --yes";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Rotate {
    /// The profile
    name: Option<String>,
    /// Delete the old parent without asking
    #[arg(long)]
    yes: bool,
    /// Stop before the deletion, so that others can change over; the next rotate finishes
    #[arg(long)]
    keep_old: bool,
    /// Give the new keys to this command first, as dotenv on standard input; it must succeed
    #[arg(long, value_name = "COMMAND")]
    hand_over: Option<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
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
            &context.store.history_to_read()?,
            &context.store.config()?,
            name,
            os::now(),
        )?;
        if self.hand_over.as_ref().is_some_and(|line| line.trim().is_empty()) {
            return Err(Error::new(
                "--hand-over names no command",
                "is its variable set? Nothing was changed",
            ));
        }
        let handover = Handover { keeps_old: self.keep_old, command: self.hand_over };
        let rotation = match Rotation::plan(&context.store, name, &parent.key_id, handover) {
            Ok(rotation) => rotation,
            Err(error) => {
                let exit = report_failure(&error);
                if context.store.unfinished_rotations().is_ok_and(|unfinished| unfinished.is_empty()) {
                    revoke::say_steps(&parent);
                }
                return Ok(exit);
            }
        };

        show(&rotation)?;
        let question = match rotation.is_unfinished() {
            _ if self.keep_old => "Rotate, and keep that token for now?",
            true => "Finish the rotation?",
            false => "Rotate, and delete that token?",
        };
        if !prompt::confirm_deletion(question, self.yes)? {
            console::say("Nothing was changed.");
            return Ok(Exit::NO);
        }

        let cancel = Cancel::default();
        let called_off = cancel.clone();
        os::on_stop_signal(move || called_off.cancel())?;

        let rotated =
            rotation.carry_out(&cancel, &mut |step| console::say(&format!("  {}", step.words())))?;
        report(name, &rotated);
        if self.json {
            console::print_json(&as_json(&rotation, &rotated))?;
        } else if !rotated.ended.is_empty() {
            console::say("\nThese have ended:");
            console::print(&rotated.ended.iter().map(|entry| offer(entry, name)).collect::<String>())?;
        }
        Ok(Exit::YES)
    }
}

fn show(rotation: &Rotation) -> Result<()> {
    let mut lines = Vec::new();
    lines.extend(
        rotation
            .is_unfinished()
            .then(|| "An earlier rotation has not finished. It has saved the new parent.".into()),
    );

    match &rotation.old {
        Some(old) if rotation.handover.keeps_old => {
            lines.push(format!("To replace, and keep for now: the token {}", old.label()))
        }
        Some(old) => lines.push(format!("To delete at Cloudflare: the token {}", old.label())),
        None => lines.push("Cloudflare no longer lists the old parent, so R2 is asked about it.".into()),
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

    let ending = rotation.ending()?;
    lines.push(format!(
        "What ends with it: {}, and whatever else uses the token.",
        count(count_credentials(&ending), "recorded credential")
    ));
    lines.iter().for_each(|line| console::explain(line));

    if !ending.is_empty() {
        console::say(history::table(&ending, os::now()).trim_end());
    }
    Ok(())
}

fn report(name: &str, Rotated { accounts, remarks, deleted, .. }: &Rotated) {
    remarks.iter().for_each(console::report);
    let key = accounts.first().map(|account| abbreviate(account.parent.access_key_id())).unwrap_or_default();
    let old = match deleted {
        Some(_) => "R2 refuses the old one.".into(),
        None => format!("The old one still works, until you run: r2mint rotate {name}"),
    };
    console::explain(&format!("{name} now has the parent {key}. {old}"));
}

fn as_json(rotation: &Rotation, Rotated { accounts, ended, deleted, .. }: &Rotated) -> Value {
    let now = os::now();
    let revoked = Some(Revocation { time: now, is_marked: false });
    let ended = ended.iter().filter(|entry| !entry.is_running_job());

    json!({
        "outcome": if deleted.is_some() { "ended" } else { "kept" },
        "profiles": accounts.iter().map(|account| account.label()).collect::<Value>(),
        "accessKeyId": accounts.first().map(|account| account.parent.access_key_id()),
        "oldAccessKeyId": rotation.old_id.as_str(),
        "ended": ended.map(|entry| to_json(&Entry { revoked, ..entry.clone() }, now)).collect::<Value>(),
    })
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
