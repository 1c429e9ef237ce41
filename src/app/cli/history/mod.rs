//! `r2mint history`.

mod csv;

use super::console::{self, Paint};
use super::context::{Context, Exit};
use crate::app::formats::notation::{abbreviate, printable_json, to_the_minute};
use crate::app::os::{self, files};
use crate::app::store::history::{self, Entry, Filter, checked_holder};
use crate::app::workflow::ledger::exchange::{self, to_json};
use crate::policy::Bucket;
use crate::text::{count, quoted};
use crate::{Error, Finding, Result};
use jiff::{Span, SpanRelativeTo, Timestamp, Unit, civil, tz::TimeZone};
use std::path::{Path, PathBuf};

const MORE_HELP: &str = "\
`r2mint inspect` leads from a token to its entry. To stop recording, set
history = false in config.toml, or R2MINT_HISTORY=off.

Examples:
  r2mint history --active
  r2mint history --for ana --since 30d
  r2mint history --parent prod --csv > mints.csv
  r2mint history --json > laptop.json
  r2mint history --import laptop.json
  r2mint history --prune 2026-01-01";

const LONGEST_FILTER: usize = 64;
const LISTING_FLAGS: [&str; 8] = ["active", "holder", "parent", "bucket", "since", "until", "json", "csv"];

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
    /// Only those for this bucket
    #[arg(long, value_name = "NAME")]
    bucket: Option<String>,
    /// Only those minted since then: 12h, 30d, or a date in UTC
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Only those minted before then
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Print JSON, with each policy in full
    #[arg(long)]
    json: bool,
    /// Print CSV, whose cells stay text in a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Join another machine's `history --json` to this one; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = LISTING_FLAGS)]
    import: Option<PathBuf>,
    /// Forget what had expired by then. Nothing else forgets
    #[arg(long, value_name = "TIME", conflicts_with_all = LISTING_FLAGS, conflicts_with = "import")]
    prune: Option<String>,
}

impl History {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("history");
        let now = os::now();
        match (&self.import, &self.prune) {
            (Some(path), _) => import(context, path),
            (_, Some(time)) => prune(context, time_in("--prune", time, now)?.min(now)),
            (None, None) => self.list(context, now),
        }?;
        Ok(Exit::YES)
    }

    fn list(&self, context: &Context, now: i64) -> Result<()> {
        let (filter, history) = (self.filter(now)?, context.store.history_to_read()?);
        history.gaps(now)?.iter().chain(&fold_warning(&history, now)?).for_each(console::report);
        warn_of_unfinished(context);
        if !context.store.config()?.records_history()? {
            console::say("note: the history is switched off, so new mints are not recorded");
        }

        if self.csv {
            console::print(&csv::header())?;
        }
        let mut is_first = true;
        history.walk(&filter, |page| match page.is_empty() {
            true => Ok(true),
            false => console::write_results(
                self.written(&history, &page, std::mem::take(&mut is_first), now)?.as_bytes(),
            ),
        })?;

        if self.json {
            console::print(if is_first { "[]\n" } else { "\n]\n" })?;
        } else if is_first && !self.csv {
            console::say(self.words_for_none());
        }
        Ok(())
    }

    /// One page of a list that may be too long for memory.
    fn written(
        &self,
        history: &history::History,
        page: &[Entry],
        is_first: bool,
        now: i64,
    ) -> Result<String> {
        Ok(if self.json {
            let mut items = Vec::new();
            for entry in page {
                let mut item = to_json(entry, now);
                if entry.job.is_some() {
                    item["fingerprints"] = history.fingerprints_of(entry)?.into();
                }
                items.push(format!("\n{item:#}").replace('\n', "\n  "));
            }
            format!("{}{}", if is_first { '[' } else { ',' }, printable_json(&items.join(",")))
        } else if self.csv {
            page.iter().map(|entry| csv::row(&to_json(entry, now))).collect()
        } else {
            table(page, now).split_inclusive('\n').skip(usize::from(!is_first)).collect()
        })
    }

    fn filter(&self, now: i64) -> Result<Filter> {
        let time =
            |flag, text: &Option<String>| text.as_deref().map(|text| time_in(flag, text, now)).transpose();
        Ok(Filter {
            holder: self
                .holder
                .as_deref()
                .map(checked_holder)
                .transpose()
                .map_err(|error| error.in_file("--for"))?,
            parent: self.parent.as_deref().map(checked_parent).transpose()?,
            bucket: self
                .bucket
                .as_deref()
                .map(str::parse::<Bucket>)
                .transpose()?
                .map(|bucket| bucket.to_string()),
            since: time("--since", &self.since)?,
            until: time("--until", &self.until)?,
            live_at: self.active.then_some(now),
            ..Filter::default()
        })
    }

    fn words_for_none(&self) -> &'static str {
        let filters = [&self.holder, &self.parent, &self.bucket, &self.since, &self.until];
        match self.active {
            _ if filters.iter().any(|filter| filter.is_some()) => "No recorded mint matches.",
            true => "No recorded credential is still active.",
            false => "No mint is recorded.",
        }
    }
}

fn import(context: &Context, path: &Path) -> Result<()> {
    let number = match path.as_os_str() == "-" {
        true => exchange::import(&context.store.history()?, std::io::stdin()),
        false => files::open(path).and_then(|file| exchange::import(&context.store.history()?, file)),
    };
    let number = number.map_err(|error| error.in_file(&files::shown(path)))?;
    console::say(&format!("The history now has the {} of that file.", count(number, "mint")));
    Ok(())
}

fn prune(context: &Context, before: i64) -> Result<()> {
    let number = count(context.store.history_to_read()?.prune(before)?, "mint");
    console::say(&format!("Forgot {number} that had expired before {} UTC.", to_the_minute(before)));
    Ok(())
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

fn time_in(flag: &str, text: &str, now: i64) -> Result<i64> {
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
            format!("{flag} {} is not a time", quoted(text)),
            "write it like 90m, 12h, 30d, 2w or 2026-12-01",
        )
    })
}

/// A folded entry has no holder, and may stand for any holder's credentials all the same.
fn fold_warning(history: &history::History, now: i64) -> Result<Option<Finding>> {
    let until = history.live_folds(now)?.iter().map(|entry| entry.expires).max().map(to_the_minute);
    Ok(until.map(|until| {
        Finding::warning(format!(
            "a (folded) entry of an earlier release stands for credentials that may be live until {until} UTC"
        ))
    }))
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

/// A history that cannot be read gives no warning here.
pub(crate) fn warn_of_unfinished(context: &Context) {
    context.store.unfinished_rotations().iter().flatten().for_each(console::report);
}
