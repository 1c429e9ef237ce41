//! `r2mint history`.

mod csv;

use super::console::{self, Paint};
use super::context::{Context, Exit};
use crate::app::formats::notation::{abbreviate, to_the_minute};
use crate::app::os;
use crate::app::store::history::{Entry, checked_holder};
use crate::app::workflow::ledger::{Filter, Ledger};
use crate::app::workflow::revoke::unfinished_rotations;
use crate::text::{quoted, rfc3339};
use crate::{Error, Finding, Result};
use jiff::{Span, SpanRelativeTo, Timestamp, Unit, civil, tz::TimeZone};
use serde_json::{Value, json};

const MORE_HELP: &str = "\
`r2mint inspect` leads from a token to its entry. To stop recording, set
history = false in config.toml, or R2MINT_HISTORY=off.

Examples:
  r2mint history --active
  r2mint history --for ana --since 30d
  r2mint history --parent prod --csv > mints.csv
  r2mint history --json";

const LONGEST_FILTER: usize = 64;

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct History {
    /// Only those that have neither expired nor been revoked
    #[arg(long)]
    active: bool,
    /// Only those whose holder has this text in it
    #[arg(long = "for", value_name = "TEXT")]
    holder: Option<String>,
    /// Only those of this parent: its access key ID or the start of that, or a profile
    #[arg(long, value_name = "KEY_ID")]
    parent: Option<String>,
    /// Only those minted since then: 12h, 30d, or a date in UTC
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Print JSON, with each policy in full
    #[arg(long)]
    json: bool,
    /// Print CSV, whose cells stay text in a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

impl History {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("history");
        let now = os::now();
        let filter = self.filter(now)?;

        let Ledger { mut entries, remarks, .. } = Ledger::read(&context.store)?;
        // A folded entry has no holder, and may stand for this one's credentials all the same.
        let fold_warning = fold_warning(&entries, now);
        entries.retain(|entry| filter.admits(entry));

        remarks.iter().chain(&fold_warning).for_each(console::report);
        warn_of_unfinished(context);
        if !context.store.config()?.records_history()? {
            console::say("note: the history is switched off, so new mints are not recorded");
        }

        let as_json = || entries.iter().map(|entry| to_json(entry, now));
        if self.json {
            console::print_json(&as_json().collect())?;
        } else if self.csv {
            console::print(&csv::of(as_json()))?;
        } else if entries.is_empty() {
            console::say(self.words_for_none());
        } else {
            console::print(&table(&entries, now))?;
        }
        Ok(Exit::YES)
    }

    fn filter(&self, now: i64) -> Result<Filter> {
        let holder =
            self.holder.as_deref().map(checked_holder).transpose().map_err(|error| error.in_file("--for"))?;
        let parent = self.parent.as_deref().map(checked_parent).transpose()?;
        let since = self.since.as_deref().map(|text| time_in(text, now)).transpose()?;

        Ok(Filter { holder, parent, since, live_at: self.active.then_some(now) })
    }

    fn words_for_none(&self) -> &'static str {
        match self.active {
            _ if self.holder.is_some() || self.parent.is_some() || self.since.is_some() => {
                "No recorded mint matches."
            }
            true => "No recorded credential is still active.",
            false => "No mint is recorded.",
        }
    }
}

/// A text that no parent could have would give an empty list, which reads like an all-clear.
fn checked_parent(text: &str) -> Result<String> {
    // The table shortens a key ID in the middle.
    let start = text.split('…').next().unwrap_or(text);

    crate::app::store::config::check_profile_name(start).map(|()| start.to_owned()).map_err(|_| {
        Error::new(
            format!("--parent {} names no parent", quoted(text)),
            "give an access key ID, the start of one, or a profile",
        )
    })
}

fn time_in(text: &str, now: i64) -> Result<i64> {
    let ago = || {
        let span = text.parse::<Span>().ok()?.abs();
        let seconds = span.total((Unit::Second, SpanRelativeTo::days_are_24_hours())).ok()?;
        Some(now.saturating_sub(seconds as i64))
    };
    let instant = || Some(text.parse::<Timestamp>().ok()?.as_second());
    let in_utc = || {
        Some(
            text.parse::<civil::DateTime>()
                .ok()?
                .to_zoned_datetime(TimeZone::UTC)
                .ok()?
                .timestamp()
                .as_second(),
        )
    };

    let time = (text.len() <= LONGEST_FILTER).then(|| ago().or_else(instant).or_else(in_utc));
    time.flatten().ok_or_else(|| {
        Error::new(
            format!("--since {} is not a time", quoted(text)),
            "write it like 90m, 12h, 30d, 2w or 2026-12-01",
        )
    })
}

fn fold_warning(entries: &[Entry], now: i64) -> Option<Finding> {
    let folded = entries.iter().filter(|entry| entry.folded && entry.is_live(now));
    let until = to_the_minute(folded.map(|entry| entry.expires).max()?);

    Some(Finding::warning(format!(
        "the history was full: a (folded) entry stands for credentials that may be live until {until} UTC"
    )))
}

pub(super) fn table(entries: &[Entry], now: i64) -> String {
    let header = ["MINTED (UTC)", "LEFT", "PARENT", "FINGERPRINT", "POLICY", "REACHES", "FOR", "HOW", "BY"];
    let rows: Vec<_> = entries.iter().map(|entry| to_row(entry, now)).collect();

    Paint::for_results().table_that_fits(header, &rows, &["BY", "PARENT", "MINTED (UTC)", "HOW", "REACHES"])
}

fn to_row(entry: &Entry, now: i64) -> [String; 9] {
    let or_dash = |known: Option<String>| known.unwrap_or_else(|| "-".into());
    let how = entry.destination.as_ref().map(|destination| destination.way.name());

    [
        to_the_minute(entry.time),
        entry.time_left(now),
        abbreviate(&entry.parent_key_id),
        entry.fingerprint.clone(),
        entry.title(),
        entry.reach(),
        or_dash(entry.holder.clone()),
        or_dash(how.map(|how| format!("{how}{}", if entry.revocable { ", revocable" } else { "" }))),
        or_dash(entry.by.as_ref().map(os::Operator::brief)),
    ]
}

pub(super) fn to_json(entry: &Entry, now: i64) -> Value {
    // Without it, the members that describe the policy are null.
    let policy = entry.to_policy().ok();
    let operations = policy.as_ref().map(|policy| policy.operations);
    json!({
        "time": rfc3339(entry.time),
        "expiration": rfc3339(entry.expires),
        "active": entry.is_live(now),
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
        "for": entry.holder,
        "user": entry.by.as_ref().map(|operator| &operator.user),
        "host": entry.by.as_ref().map(|operator| &operator.host),
        "ciRun": entry.by.as_ref().and_then(|operator| operator.ci.as_ref()),
        "how": entry.destination.as_ref().map(|destination| destination.way.name()),
        "to": entry.destination.as_ref().and_then(|destination| destination.to.as_ref()),
        "also": entry.later_destinations.iter().map(|later| json!({ "how": later.way.name(), "to": later.to })).collect::<Value>(),
        "accountId": entry.account_id,
        "profile": entry.profile,
        "revocable": entry.revocable,
        "revoked": entry.revoked.as_ref().map(|revocation| rfc3339(revocation.time)),
    })
}

/// For a command that lists. It has said what it cannot read.
pub(crate) fn warn_of_unfinished(context: &Context) {
    unfinished_rotations(&context.store).iter().flatten().for_each(console::report);
}
