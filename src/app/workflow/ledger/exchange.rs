//! An entry as `history --json` writes it, and as `history --import` reads it back.

use crate::app::formats::stream::Stream;
use crate::app::os::Operator;
use crate::app::store::history::{
    Destination, Entry, History, Job, MOST_CHARACTERS, Revocation, Way, checked_holder,
};
use crate::secret::shape::is_hex;
use crate::text::{self, rfc3339};
use crate::{Error, Result};
use serde::Deserialize;
use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::{Value, json};
use std::cell::Cell;
use std::io::{self, BufReader, Read};

const LONGEST_ENTRY_BYTES: usize = 4 << 20;

pub(crate) fn to_json(entry: &Entry, now: i64) -> Value {
    // Without it, or with several, the members that describe the policy are null.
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
        "revoked": entry.revoked.map(|revocation| rfc3339(revocation.time)),
        "endpoint": entry.endpoint,
        "run": entry.run,
        "renewals": entry.job.map(|job| job.renewals),
    })
}

/// The first four members are in the export of every release.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Exported {
    time: String,
    expiration: String,
    parent_access_key_id: String,
    fingerprint: String,
    via: Option<String>,
    count: Option<u64>,
    folded: Option<bool>,
    name: Option<String>,
    modified: Option<bool>,
    policy: Option<String>,
    #[serde(rename = "for")]
    holder: Option<String>,
    user: Option<String>,
    host: Option<String>,
    ci_run: Option<String>,
    how: Option<String>,
    to: Option<String>,
    also: Option<Vec<WayOut>>,
    account_id: Option<String>,
    profile: Option<String>,
    revocable: Option<bool>,
    revoked: Option<String>,
    endpoint: Option<String>,
    run: Option<String>,
    renewals: Option<u64>,
}

#[derive(Deserialize)]
struct WayOut {
    how: String,
    to: Option<String>,
}

/// Takes all of the entries or none, and returns their number. Those that are there already are not doubled.
pub(crate) fn import(history: &History, source: impl Read) -> Result<usize> {
    history.atomically(|| {
        let entry_bytes = Cell::new(0);
        let limited = Limited { source: Stream::new(source), entry_bytes: &entry_bytes };
        let mut json = serde_json::Deserializer::from_reader(BufReader::new(limited));

        let mut importer = Importer { history, entry_bytes: &entry_bytes, number: 0, failure: None };
        let outcome = json.deserialize_seq(&mut importer).and_then(|()| json.end());
        match (outcome, importer.failure) {
            (Ok(()), _) => Ok(importer.number),
            (_, Some(failure)) => Err(failure),
            // The parser's own words might quote a secret, if this is the wrong file.
            (Err(error), None) if error.is_io() => Err(refusal(&error.to_string())),
            (Err(error), None) if error.is_eof() => Err(refusal("it is empty or cut short")),
            (Err(error), None) => Err(refusal("this is no list of entries").on_line(error.line())),
        }
    })
}

fn refusal(problem: &str) -> Error {
    Error::new(format!("nothing was imported: {problem}"), "give it what r2mint history --json has written")
}

struct Importer<'a> {
    history: &'a History,
    entry_bytes: &'a Cell<usize>,
    number: usize,
    failure: Option<Error>,
}

impl<'de> Visitor<'de> for &mut Importer<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some(exported) = list.next_element::<Exported>()? {
            self.number += 1;
            self.entry_bytes.set(0);

            let unfit = |member| refusal(&format!("entry {} has no usable {member}", self.number));
            self.failure =
                exported.into_entry().map_err(unfit).and_then(|entry| self.history.record(&entry)).err();
            if self.failure.is_some() {
                return Err(serde::de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

struct Limited<'a, R> {
    source: R,
    entry_bytes: &'a Cell<usize>,
}

impl<R: Read> Read for Limited<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.entry_bytes.get() > LONGEST_ENTRY_BYTES {
            return Err(io::Error::other("an entry is over the limit of 4 MiB"));
        }
        self.source.read(buffer).inspect(|count| self.entry_bytes.update(|bytes| bytes + count))
    }
}

impl Exported {
    /// The error is the member at fault.
    fn into_entry(self) -> Result<Entry, &'static str> {
        let time = |text: &str, member| text.parse().map(jiff::Timestamp::as_second).map_err(|_| member);
        let hex = |text: String, length, member| {
            is_hex(&text, length).then(|| text.to_ascii_lowercase()).ok_or(member)
        };
        let short = |text: String| text::safe(&text).chars().take(MOST_CHARACTERS).collect::<String>();
        let way_out = |WayOut { how, to }| Destination { way: Way::named(&how), to: to.map(short) };

        let (count, folded) = (self.count.unwrap_or(1), self.folded.unwrap_or(false));
        let fingerprint = if self.fingerprint == "-" {
            self.fingerprint
        } else {
            hex(self.fingerprint, 12, "fingerprint")?
        };
        let revoked_at = self.revoked.map(|text| time(&text, "revoked")).transpose()?;
        Ok(Entry {
            time: time(&self.time, "time")?,
            expires: time(&self.expiration, "expiration")?,
            parent_key_id: hex(self.parent_access_key_id, 32, "parentAccessKeyId")?,
            via: self.via.map(short).unwrap_or_default(),
            name: self.name.map(short).unwrap_or_default(),
            policy: self.policy.unwrap_or_default(),
            // An earlier release did not export a run's ID.
            run: self.run.map(short).or_else(|| (count > 1 && !folded).then(|| fingerprint.clone())),
            fingerprint,
            count,
            folded,
            modified: self.modified.unwrap_or(false),
            holder: self.holder.map(|holder| checked_holder(&holder).map_err(|_| "for")).transpose()?,
            by: self.user.zip(self.host).map(|(user, host)| Operator {
                user: short(user),
                host: short(host),
                ci: self.ci_run.map(short),
            }),
            destination: self.how.map(|how| way_out(WayOut { how, to: self.to })),
            later_destinations: self.also.into_iter().flatten().map(way_out).collect(),
            account_id: self.account_id.map(|id| hex(id, 32, "accountId")).transpose()?,
            profile: self.profile.map(short),
            revocable: self.revocable.unwrap_or(false),
            endpoint: self.endpoint.map(short),
            signer: None,
            job: self.renewals.map(|renewals| Job { renewals, ..Job::default() }),
            is_imported: true,
            // It is the file's word, and no proof.
            revoked: revoked_at.map(|time| Revocation { time, is_marked: true }),
        })
    }
}
