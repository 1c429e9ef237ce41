//! `r2mint revoke`.

use super::context::{Context, Exit};
use super::{console, history, prompt};
use crate::app::extend::secret::looks_secret;
use crate::app::formats::notation::abbreviate;
use crate::app::os;
use crate::app::os::files;
use crate::app::r2::Api;
use crate::app::store::config::Profile;
use crate::app::store::history::{Entry, checked_holder};
use crate::app::store::register::MadeToken;
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::revoke::{self, Deletion, Home, Leak, LeakedParent, Who, steps_by_hand};
use crate::credential::Token;
use crate::secret::Secret;
use crate::text::{count, safe};
use crate::{Error, Finding, Result};
use std::collections::HashMap;
use std::io::IsTerminal;

const MORE_HELP: &str = "\
A credential from `mint --revocable` ends alone. Any other ends only with its
parent: this then lists all that would end, changes nothing, and exits with 1.

The API token needs the permission \"Account API Tokens Write\", with which a
token can give itself any other.

Examples:
  r2mint revoke ana@example.com
  r2mint revoke 3f9a1c0be27d
  r2mint revoke - --yes < leaked.txt
  r2mint revoke 3f9a1c0be27d --mark revoked   # you have deleted its parent";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Revoke {
    /// The text of --for, a fingerprint, or - for a token on standard input
    who: String,
    /// Delete without asking
    #[arg(long)]
    yes: bool,
    /// Only record that you have revoked the parent by hand, or that it is live after all
    #[arg(long, value_enum, value_name = "STATE")]
    mark: Option<Mark>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Mark {
    Revoked,
    Live,
}

impl Revoke {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if context.parent.demo {
            return Err(Error::new(
                "revoke acts on a real account, so it does not take --demo",
                "leave it out",
            ));
        }

        let leak = Leak::find(&context.store, &self.who()?)?;
        leak.remarks.iter().for_each(console::report);
        if leak.parents.is_empty() && leak.over.is_empty() {
            let unknown = Finding::error("no recorded credential has that holder or fingerprint");
            console::report(
                &unknown.fix("r2mint history --active lists them; for a token, give - and pipe it in"),
            );
            return Ok(Exit::NO);
        }

        match self.mark {
            Some(mark) => set_marks(context, &leak, mark),
            None if leak.parents.is_empty() => say_all_is_over(&leak.over),
            None => self.revoke(context, &leak),
        }
    }

    fn who(&self) -> Result<Who> {
        if self.who != "-" {
            if looks_secret(&self.who) {
                let help = "give - and pipe the token in; this one may now be in your shell's history";
                return Err(Error::new("a token or a secret is never an argument", help));
            }
            return checked_holder(&self.who).map(Who::Text);
        }

        let text = match std::io::stdin().is_terminal() {
            true => prompt::masked("Paste the session token")?,
            false => Secret::from(files::read_standard_input()?.as_str()),
        };
        Ok(Who::Token(Token::decode(text.expose()).map_err(|error| error.in_file("standard input"))?.into()))
    }

    fn revoke(&self, context: &Context, leak: &Leak) -> Result<Exit> {
        let (own, shared): (Vec<_>, Vec<_>) =
            leak.parents.iter().partition(|parent| matches!(parent.home, Home::Register(..)));

        let deleted = if own.is_empty() { Ok(true) } else { self.delete(context, &own) };
        shared.iter().try_for_each(|parent| explain_shared(parent))?;

        Ok(Exit::yes_if(deleted? && shared.is_empty()))
    }

    /// `false` if the operator said no.
    fn delete(&self, context: &Context, parents: &[&LeakedParent]) -> Result<bool> {
        let ending: Vec<Entry> = parents.iter().flat_map(|parent| parent.ending.clone()).collect();
        console::print(&history::table(&ending, os::now()))?;

        let (deletions, unplanned) = plan(context, parents);
        if deletions.is_empty() {
            return unplanned.map(|()| false);
        }

        console::say("");
        for (_, deletion) in &deletions {
            console::explain(&match &deletion.token {
                Some(token) => format!("To delete at Cloudflare: the token {}", token.label()),
                None => "Cloudflare no longer has one of these tokens, so that is only recorded.".into(),
            });
        }
        let question = format!("Delete {}? Nothing else ends with that.", count(deletions.len(), "token"));
        if !prompt::confirm_deletion(&question, self.yes)? {
            console::say("Nothing was changed.");
            return unplanned.map(|()| false);
        }

        // One failure must not leave the others live.
        let mut outcome = unplanned;
        for (parent, deletion) in &deletions {
            let name = safe(&parent.ending[0].fingerprint);
            match deletion.carry_out() {
                Ok(()) => {
                    console::explain(&format!("Revoked {name}. R2 may take some seconds to refuse it."))
                }
                Err(error) => outcome = joined(outcome, not_revoked(parent, error)),
            }
        }

        deletions.first().and_then(|(_, deletion)| deletion.tidy()).iter().for_each(console::report);
        outcome.map(|()| true)
    }
}

/// What can be deleted, and the errors of the rest.
fn plan<'a>(
    context: &Context,
    parents: &[&'a LeakedParent],
) -> (Vec<(&'a LeakedParent, Deletion)>, Result<()>) {
    // Once for each account, since a command may prompt.
    let mut apis: HashMap<&str, Result<Api>> = HashMap::new();
    let (mut deletions, mut outcome) = (Vec::new(), Ok(()));

    for &parent in parents {
        let Home::Register(made, minter) = &parent.home else { continue };
        let api = apis.entry(&made.account_id).or_insert_with(|| api_for(context, made, minter.clone()));

        match api.clone().and_then(|api| Deletion::plan(&context.store, made, &api)) {
            Ok(deletion) => deletions.push((parent, deletion)),
            Err(error) => outcome = joined(outcome, not_revoked(parent, error)),
        }
    }
    (deletions, outcome)
}

/// A flag comes first. Without one, the profile that minted it does.
fn api_for(context: &Context, made: &MadeToken, minter: Option<(String, Profile)>) -> Result<Api> {
    let minter = minter.filter(|_| context.parent.flags().is_empty());
    Deletion::api_for(&context.store, made, minter, context.locate_account()?)
}

fn not_revoked(parent: &LeakedParent, cause: Error) -> Error {
    let fingerprint = &parent.ending[0].fingerprint;
    let by_hand = format!("{} Then: {}", steps_by_hand(parent).join(" "), mark_command(parent));

    cause.and([Finding::warning(format!("{fingerprint} may still work")).fix(by_hand)])
}

fn joined(earlier: Result<()>, error: Error) -> Result<()> {
    let Err(earlier) = earlier else { return Err(error) };

    let news: Vec<Finding> =
        error.findings().iter().filter(|found| !earlier.findings().contains(found)).cloned().collect();
    Err(earlier.and(news))
}

fn explain_shared(parent: &LeakedParent) -> Result<()> {
    let (key, number) =
        (abbreviate(&safe(&parent.key_id)), count(count_credentials(&parent.ending), "live credential"));
    console::explain(&match parent.home {
        Home::Forgotten => {
            format!("\nr2mint has no record of the parent {key} any more, so it does not delete it.")
        }
        _ => format!("\nThis cannot end alone. It ends with its parent {key}, which has signed {number}:"),
    });
    console::print(&history::table(&parent.ending, os::now()))?;

    match &parent.home {
        Home::Profile(name, _) => {
            console::explain(&format!("\nThat parent was not changed. To replace it: r2mint rotate {name}"))
        }
        Home::Elsewhere => {
            console::say(
                "\nThat parent was not changed. r2mint rotate replaces only a profile's, and this is none.",
            );
            say_steps(parent);
        }
        Home::Command(_) | Home::Forgotten | Home::Register(..) => say_steps(parent),
    }
    Ok(())
}

pub(super) fn say_steps(parent: &LeakedParent) {
    let marking = parent.ending.first().map(|_| format!("Tell the history: {}", mark_command(parent)));

    console::say("\nBy hand:");
    for (index, step) in steps_by_hand(parent).into_iter().chain(marking).enumerate() {
        console::explain(&format!("  {}. {}", index + 1, safe(&step)));
    }
}

fn mark_command(parent: &LeakedParent) -> String {
    let is_listed = |entry: &&Entry| !entry.folded && !entry.via.is_empty();
    let who = parent.ending.iter().find(is_listed).map_or("-", |entry| &entry.fingerprint);

    format!("r2mint revoke {who} --mark revoked")
}

fn say_all_is_over(over: &[Entry]) -> Result<Exit> {
    let marked =
        over.iter().any(|entry| entry.revoked.as_ref().is_some_and(|revocation| revocation.is_marked));
    let doubt = if marked { ", or marked as revoked" } else { "" };

    console::explain(&format!("Nothing to do: every such credential has expired or been revoked{doubt}."));
    Ok(Exit::YES)
}

fn set_marks(context: &Context, leak: &Leak, mark: Mark) -> Result<Exit> {
    let marked =
        leak.over.iter().filter_map(|entry| entry.revoked.as_ref()).filter(|revocation| revocation.is_marked);
    let mut key_ids: Vec<&str> = match mark {
        Mark::Revoked => leak.parents.iter().map(|parent| &*parent.key_id).collect(),
        Mark::Live => marked.map(|revocation| &*revocation.parent_key_id).collect(),
    };
    key_ids.sort_unstable();
    key_ids.dedup();

    match key_ids.as_slice() {
        [] => console::say("Nothing to do: no such parent would change."),
        [key_id] => {
            revoke::mark(&context.store, key_id, mark == Mark::Revoked)?;
            let state = if mark == Mark::Revoked { "ended" } else { "live again, until it expires" };
            console::explain(&format!(
                "All that {} has signed so far counts as {state}. Cloudflare was not asked.",
                abbreviate(&safe(key_id))
            ));
        }
        // The operator may have dealt with only one of them.
        several => {
            let message = format!("these credentials have {} parents", several.len());
            return Err(Error::new(message, "mark one at a time, by a fingerprint"));
        }
    }
    Ok(Exit::YES)
}
