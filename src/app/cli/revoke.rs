//! `r2mint revoke`.

use super::context::{Context, Exit};
use super::{console, history, prompt};
use crate::app::extend::secret::looks_secret;
use crate::app::formats::notation::{abbreviate, to_the_minute};
use crate::app::os::{self, Cancel, files};
use crate::app::store::history::{Entry, Revocation, checked_holder};
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::ledger::exchange::to_json;
use crate::app::workflow::revoke::{
    Access, Deletion, Home, Inquiry, Leak, LeakedParent, Who, cut_off, steps_by_hand,
};
use crate::credential::Token;
use crate::policy::MAX_TTL_SECONDS;
use crate::secret::Secret;
use crate::text::{count, safe};
use crate::{Error, Finding, Result};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::io::IsTerminal;
use std::time::Instant;

/// The limit on credentials that are listed. `history --active --parent` lists it all.
const MOST_LISTED: usize = 200;

const MORE_HELP: &str = "\
A credential from `mint --revocable` ends alone, whichever machine made it, and
so does a job behind the gateway. Any other ends only with its parent: this then
lists all that would end, and exits with 1. It exits with 0 only once R2 has
proved that all that was found has ended.

The API token needs the permission \"Account API Tokens Write\", with which a
token can give itself any other.

Examples:
  r2mint revoke ana@example.com
  r2mint revoke 3f9a1c0be27d
  r2mint revoke - --yes --json < leaked.txt
  r2mint revoke 3f9a1c0be27d --mark revoked   # you have rolled its parent";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Revoke {
    /// A holder, a fingerprint, an access key ID, or - for the tokens on standard input
    who: String,
    /// Delete without asking
    #[arg(long)]
    yes: bool,
    /// Only record that you have revoked the parent by hand, or that it is live after all
    #[arg(long, value_enum, value_name = "STATE")]
    mark: Option<Mark>,
    /// Print what has ended and what is live as JSON
    #[arg(long, conflicts_with = "mark")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Mark {
    Revoked,
    Live,
}

/// What became of the deletions and the jobs.
#[derive(Default)]
struct Outcome {
    /// The identities of the jobs, and the IDs of the parents, that were proved to have ended.
    ended: HashSet<String>,
    deleted: Vec<String>,
    failure: Option<Error>,
}

impl Revoke {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if context.parent.demo {
            return Err(Error::new(
                "a demo ends with its process, so revoke does not take --demo",
                "try it in the builder, or under r2mint dev",
            ));
        }

        let (who, history) = (self.who()?, context.store.history_to_read()?);
        let is_chosen = !context.parent.flags().is_empty();
        let access = Access::new(context.store.config()?, context.locate_account()?, is_chosen);
        let (inquiry, recorded) = Inquiry::with_leak(&history, access, who, os::now())?;
        if let Some(mark) = self.mark {
            return set_marks(context, &recorded, mark);
        }

        let mut leak = inquiry.ask(&context.store, &Cancel::default())?;
        if !context.store.config()?.records_history()? {
            leak.remarks
                .push(Finding::note("the history is switched off, so it lacks what was not revocable"));
        }
        let outcome = self.end_what_can_end_alone(context, &leak)?;
        for parent in leak.parents.iter().filter(|parent| !matches!(parent.home, Home::Own(_))) {
            self.explain_shared(parent, leak.now)?;
        }
        self.conclude(&leak, outcome)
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
        let in_input = |token: Result<Token>| token.map_err(|error| error.in_file("standard input"));
        Ok(Who::Tokens(Token::decode_all(text.expose()).into_iter().map(in_input).collect()))
    }

    fn list(&self, entries: &[Entry], now: i64) -> Result<()> {
        if self.json {
            return Ok(());
        }
        console::print(&history::table(&entries[..entries.len().min(MOST_LISTED)], now))?;
        if entries.len() > MOST_LISTED {
            console::say(&format!("and {} more", entries.len() - MOST_LISTED));
        }
        Ok(())
    }

    fn end_what_can_end_alone(&self, context: &Context, leak: &Leak) -> Result<Outcome> {
        let (mut outcome, mut deletions, mut ending) = (Outcome::default(), Vec::new(), leak.jobs.clone());
        for parent in &leak.parents {
            let Home::Own(own) = &parent.home else { continue };
            ending.extend(parent.ending.iter().cloned());
            match Deletion::plan(&context.store, parent, own) {
                Ok(deletion) => deletions.push((parent, deletion)),
                Err(error) => outcome.fail(not_revoked(parent, error)),
            }
        }
        if !ending.is_empty() {
            self.list(&ending, leak.now)?;
        }
        if (deletions.is_empty() && leak.jobs.is_empty()) || !self.confirm(&deletions, &leak.jobs)? {
            return Ok(outcome);
        }

        // One failure must not leave the others live, and no proof is awaited before every deletion is done.
        deletions.retain(|(parent, deletion)| {
            deletion.carry_out().map_err(|error| outcome.fail(not_revoked(parent, error))).is_ok()
        });
        let deleted_at = Instant::now();
        for job in &leak.jobs {
            match cut_off(&context.store, job) {
                Ok(()) => outcome.prove(
                    job.identity(),
                    &format!("Cut off {}. Its gateway serves nothing more.", job.title()),
                ),
                Err(error) => outcome.fail(error),
            }
        }
        for (parent, deletion) in &deletions {
            let key = abbreviate(&parent.key_id);
            outcome.deleted.extend(deletion.token.as_ref().map(|_| parent.key_id.clone()));
            console::say(&format!("  waiting until R2 refuses {key}"));
            match deletion.prove(deleted_at, &Cancel::default()) {
                Ok(()) => outcome.prove(parent.key_id.clone(), &format!("Revoked: R2 refuses {key}.")),
                Err(error) => outcome.fail(error),
            }
        }

        deletions.first().and_then(|(_, deletion)| deletion.tidy()).iter().for_each(console::report);
        Ok(outcome)
    }

    fn confirm(&self, deletions: &[(&LeakedParent, Deletion)], jobs: &[Entry]) -> Result<bool> {
        console::say("");
        for (_, deletion) in deletions {
            console::explain(&match &deletion.token {
                Some(token) => format!("To delete at Cloudflare: the token {}", token.label()),
                None => format!(
                    "Cloudflare no longer has the token {}, or hides it, so R2 is asked.",
                    deletion.id.as_str()
                ),
            });
        }

        let question = match (count(deletions.len(), "token"), count(jobs.len(), "job")) {
            (tokens, _) if jobs.is_empty() => format!("Delete {tokens}?"),
            (_, jobs) if deletions.is_empty() => format!("Cut off {jobs}?"),
            (tokens, jobs) => format!("Delete {tokens}, and cut off {jobs}?"),
        };
        let is_agreed = prompt::confirm_deletion(&question, self.yes)?;
        if !is_agreed {
            console::say("Nothing was changed.");
        }
        Ok(is_agreed)
    }

    fn explain_shared(&self, parent: &LeakedParent, now: i64) -> Result<()> {
        let (key, number) =
            (abbreviate(&safe(&parent.key_id)), count(count_credentials(&parent.ending), "live credential"));
        console::explain(&match parent.home {
            Home::Unlisted => format!(
                "\nr2mint finds no token with its mark for the parent {key}, so it does not delete it."
            ),
            _ => {
                format!("\nThis cannot end alone. It ends with its parent {key}, which has signed {number}:")
            }
        });
        self.list(&parent.ending, now)?;

        match &parent.home {
            Home::Profile(name) => console::explain(&format!(
                "\nThat parent was not changed. To replace it: r2mint rotate {name}"
            )),
            Home::Command(name) => {
                console::explain(&format!(
                    "\nThat parent was not changed. To replace it: r2mint rotate {name} --hand-over COMMAND"
                ));
                say_steps(parent);
            }
            Home::Elsewhere => {
                console::say(
                    "\nThat parent was not changed. r2mint rotate replaces only a profile's, and this is none.",
                );
                say_steps(parent);
            }
            Home::Unlisted | Home::Own(_) => say_steps(parent),
        }
        Ok(())
    }

    fn conclude(&self, leak: &Leak, outcome: Outcome) -> Result<Exit> {
        let (mut ended, mut live) = (leak.over.clone(), Vec::new());
        for entry in
            leak.jobs.iter().chain(leak.parents.iter().flat_map(|parent| &parent.ending[..parent.asked]))
        {
            let id = if entry.is_running_job() { entry.identity() } else { entry.parent_key_id.clone() };
            match outcome.ended.contains(&id) {
                true => ended.push(Entry {
                    revoked: Some(Revocation { time: leak.now, is_marked: false }),
                    ..entry.clone()
                }),
                false => live.push(entry.clone()),
            }
        }

        let gaps = Vec::from_iter(leak.remarks.iter().chain(&leak.doubts));
        gaps.iter().copied().for_each(console::report);
        let (word, exit, sentence) = match live.iter().map(|entry| entry.expires).max() {
            Some(end) => ("live", Exit::NO, still_working(&live, end, leak.now)),
            None if !leak.doubts.is_empty() => {
                ("unknown", Exit::OUTSIDE_FAILURE, "It is not proved that everything has ended.".into())
            }
            None if ended.is_empty() => {
                let help = "r2mint history --active lists them; for a token, give - and pipe it in";
                let unknown =
                    Finding::error("no recorded credential has that holder or fingerprint").fix(help);
                ("none", Exit::NO, console::worded(&unknown))
            }
            None if outcome.ended.is_empty() => (
                "ended",
                Exit::YES,
                "Nothing to do: all that was found has expired, or R2 refuses its parent.".into(),
            ),
            None => ("ended", Exit::YES, "All that was found has ended.".into()),
        };
        console::say(&sentence);

        if self.json {
            let list =
                |entries: &[Entry]| entries.iter().map(|entry| to_json(entry, leak.now)).collect::<Value>();
            console::print_json(&json!({
                "outcome": word,
                "ended": list(&ended),
                "live": list(&live),
                "deletedTokens": outcome.deleted,
                "findings": gaps.into_iter().map(console::finding_json).collect::<Value>(),
            }))?;
        }
        outcome.failure.map_or(Ok(exit), Err)
    }
}

impl Outcome {
    fn prove(&mut self, id: String, sentence: &str) {
        self.ended.insert(id);
        console::explain(&safe(sentence));
    }

    fn fail(&mut self, error: Error) {
        self.failure = Some(match self.failure.take() {
            Some(earlier) => {
                let news = Vec::from_iter(
                    error.findings().iter().filter(|found| !earlier.findings().contains(found)).cloned(),
                );
                earlier.and(news)
            }
            None => error,
        });
    }
}

fn still_working(live: &[Entry], end: i64, now: i64) -> String {
    let has_end = end - now <= MAX_TTL_SECONDS.cast_signed() && !live.iter().any(Entry::is_running_job);
    let until = if has_end { format!(", until {} UTC", to_the_minute(end)) } else { String::new() };
    format!("\nStill live: {}{until}.", count(count_credentials(live).max(1), "credential"))
}

fn not_revoked(parent: &LeakedParent, cause: Error) -> Error {
    let message = format!("the credential of {} may still work", abbreviate(&parent.key_id));
    cause
        .and([Finding::warning(message)
            .fix(format!("{} Then run this again.", steps_by_hand(parent).join(" ")))])
}

pub(super) fn say_steps(parent: &LeakedParent) {
    let id = safe(&parent.key_id);
    let proof = format!("Have it proved: r2mint revoke {id}. If you rolled the token, add --mark revoked.");

    console::say("\nBy hand:");
    for (index, step) in steps_by_hand(parent).into_iter().chain([proof]).enumerate() {
        console::explain(&format!("  {}. {}", index + 1, safe(&step)));
    }
}

fn set_marks(context: &Context, leak: &Leak, mark: Mark) -> Result<Exit> {
    if leak.parents.is_empty() && leak.over.is_empty() && leak.jobs.is_empty() {
        console::report(&Finding::error("no recorded credential has that holder or fingerprint"));
        return Ok(Exit::NO);
    }

    let marked =
        leak.over.iter().filter(|entry| entry.revoked.is_some_and(|revocation| revocation.is_marked));
    let key_ids: HashSet<&str> = match mark {
        Mark::Revoked => leak.parents.iter().map(|parent| &*parent.key_id).collect(),
        Mark::Live => marked.map(|entry| &*entry.parent_key_id).collect(),
    };

    match Vec::from_iter(key_ids).as_slice() {
        [] => console::say("Nothing to do: no such parent would change."),
        [key_id] => {
            let history = context.store.history()?;
            let state = match mark {
                Mark::Revoked => leak.parents[0].mark(&history, leak.now).map(|()| "ended")?,
                Mark::Live => history.take_back(key_id, true).map(|()| "live again, until it expires")?,
            };
            let key = abbreviate(&safe(key_id));
            console::explain(&format!(
                "What that secret of {key} has signed counts as {state}. Cloudflare was not asked."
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
