//! `r2mint history`.

use super::console::{self, Paint};
use super::{Context, Exit};
use crate::app::os;
use crate::app::store::history::Entry;
use crate::text::{self, rfc3339};
use crate::{Finding, Result};
use serde_json::{Value, json};

const MORE_HELP: &str = "\
`r2mint inspect` shows a token's fingerprint. To stop recording, set
history = false in config.toml, or R2MINT_HISTORY=off.

Examples:
  r2mint history --active
  r2mint history --json";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct History {
    /// Only those that have not expired
    #[arg(long)]
    active: bool,
    /// Print JSON, with each policy in full
    #[arg(long)]
    json: bool,
}

impl History {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("history");
        let (mut records, now) = (context.store.history().read()?, os::now());
        records.entries.retain(|entry| !self.active || entry.expires > now);
        if records.unreadable > 0 {
            let lines = text::count(records.unreadable, "line");
            console::report(&Finding::warning(format!(
                "not shown: {lines}, damaged or written by a newer r2mint"
            )));
        }
        if let Some(last_expiry) =
            records.entries.iter().filter(|entry| entry.folded).map(|entry| entry.expires).max()
            && last_expiry > now
        {
            let until = text::to_the_minute(last_expiry);
            console::report(&Finding::warning(format!(
                "the history was full: a (folded) entry stands for credentials that may be live until {until} UTC"
            )));
        }
        if !context.settings().records_history() {
            console::say("note: the history is switched off, so new mints are not recorded");
        }
        if self.json {
            console::print_json(&records.entries.iter().map(|entry| to_json(entry, now)).collect())?;
        } else if records.entries.is_empty() {
            console::say(if self.active {
                "No recorded credential is still active."
            } else {
                "No mint is recorded."
            });
        } else {
            let rows: Vec<_> = records.entries.iter().map(|entry| to_row(entry, now)).collect();
            let header = ["MINTED (UTC)", "LEFT", "PARENT", "FINGERPRINT", "POLICY", "REACHES"];
            console::print(&Paint::for_results().table(header, &rows))?;
        }
        Ok(Exit::YES)
    }
}

fn to_row(entry: &Entry, now: i64) -> [String; 6] {
    let parent = text::abbreviate(&entry.parent_key_id);
    [
        text::to_the_minute(entry.time),
        entry.time_left(now),
        parent,
        entry.fingerprint.clone(),
        entry.title(),
        entry.reach(),
    ]
}

fn to_json(entry: &Entry, now: i64) -> Value {
    // Without it, the members that describe the policy are null.
    let policy = entry.to_policy().ok();
    let operations = policy.as_ref().map(|policy| policy.operations);
    json!({
        "time": rfc3339(entry.time),
        "expiration": rfc3339(entry.expires),
        "active": entry.expires > now,
        "parentAccessKeyId": entry.parent_key_id,
        "fingerprint": entry.fingerprint,
        "via": entry.via,
        "count": entry.count,
        "folded": entry.folded,
        "name": entry.name,
        "modified": entry.modified,
        "bucket": policy.as_ref().map(|policy| policy.bucket.as_str()),
        "scope": operations.and_then(|operations| Some(operations.scope()?.name())),
        "actions": operations.filter(|chosen| chosen.scope().is_none()).map(|chosen| chosen.action_set().names()),
        "prefixes": policy.as_ref().map(|policy| policy.paths.prefixes().collect::<Vec<_>>()),
        "objects": policy.as_ref().map(|policy| policy.paths.objects().collect::<Vec<_>>()),
        "policy": entry.policy,
    })
}
