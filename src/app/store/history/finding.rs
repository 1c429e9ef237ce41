//! Finds entries. No query reads more than a page of them at a time, so a long history keeps no writer waiting.

use super::database::{History, from_json};
use super::entry::{Entry, Revocation};
use super::handover::holder_key;
use crate::{Finding, Result};
use rusqlite::{Params, Row, named_params, params};
use std::collections::HashMap;

/// The rows that one step of a walk looks at.
const PAGE: i64 = 2_000;
const LIVE: &str = "revoked_at IS NULL AND expires > ?1";

#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    /// A part of the holder.
    pub holder: Option<String>,
    /// The start of an access key ID, or a profile's name.
    pub parent: Option<String>,
    pub bucket: Option<String>,
    pub since: Option<i64>,
    pub until: Option<i64>,
    pub live_at: Option<i64>,
    pub is_revoked: bool,
    /// Each word must be somewhere in the entry.
    pub words: Vec<String>,
    pub most_of_a_page: Option<u32>,
}

impl History {
    pub(super) fn select(&self, clauses: &str, values: impl Params) -> Result<Vec<Entry>> {
        self.rows(&format!("SELECT entry, revoked_at, is_marked FROM mints {clauses}"), values, entry_in)
    }

    /// Hands over the entries a page at a time, the newest first, until `take` returns `false`. A page may be empty.
    ///
    /// Returns whether it came to the end.
    pub fn walk(&self, filter: &Filter, mut take: impl FnMut(Vec<Entry>) -> Result<bool>) -> Result<bool> {
        const PAGE_END: &str = "SELECT time, id FROM mints WHERE (time, id) < (?, ?) AND time >= ? \
            ORDER BY time DESC, id DESC LIMIT 1 OFFSET ?";
        let since = filter.since.unwrap_or(i64::MIN);

        let mut newest = (filter.until.unwrap_or(i64::MAX), 0);
        loop {
            let values = [newest.0, newest.1, since, PAGE - 1];
            let oldest: Option<(i64, i64)> = self.rows(PAGE_END, values, |row| row.try_into())?.pop();
            let goes_on = take(self.page(filter, oldest.unwrap_or((since, 0)), newest)?)?;

            match oldest {
                Some(oldest) if goes_on => newest = oldest,
                _ => return Ok(oldest.is_none()),
            }
        }
    }

    /// The bounds are each a time and a row's ID.
    fn page(&self, filter: &Filter, from: (i64, i64), before: (i64, i64)) -> Result<Vec<Entry>> {
        const CLAUSES: &str = "INDEXED BY mints_by_time \
            WHERE (time, id) >= (:from_time, :from_id) AND (time, id) < (:before_time, :before_id) \
                AND (:live_at IS NULL OR (revoked_at IS NULL AND expires > :live_at)) \
                AND (NOT :is_revoked OR revoked_at IS NOT NULL) \
                AND (:holder IS NULL OR instr(holder, :holder)) \
                AND (:parent IS NULL OR profile = :parent OR instr(parent, lower(:parent)) = 1) \
                AND (:bucket IS NULL OR instr(buckets, ' ' || :bucket || ' ')) \
                AND instr(words, :longest_word) \
                AND NOT EXISTS (SELECT 1 FROM json_each(:words) WHERE NOT instr(words, value)) \
            ORDER BY time DESC, id DESC LIMIT coalesce(:most, -1)";

        let words: Vec<String> = filter.words.iter().map(|word| holder_key(word)).collect();
        let values = named_params! {
            ":from_time": from.0,
            ":from_id": from.1,
            ":before_time": before.0,
            ":before_id": before.1,
            ":live_at": filter.live_at,
            ":is_revoked": filter.is_revoked,
            ":holder": filter.holder.as_deref().map(holder_key),
            ":parent": filter.parent,
            ":bucket": filter.bucket,
        ":most": filter.most_of_a_page,
            // It rules most rows out at a fraction of the list's cost.
            ":longest_word": words.iter().max_by_key(|word| word.len()).map_or("", String::as_str),
            ":words": super::database::to_json(&words),
        };
        self.select(CLAUSES, values)
    }

    pub fn newest(&self, most: u32) -> Result<Vec<Entry>> {
        self.select("ORDER BY time DESC, id DESC LIMIT ?", [most])
    }

    /// The live entries that last longest.
    pub fn live(&self, now: i64, most: u32) -> Result<Vec<Entry>> {
        self.select(&format!("WHERE {LIVE} ORDER BY expires DESC, id DESC LIMIT ?2"), params![now, most])
    }

    pub fn live_of_parent(&self, parent_key_id: &str, now: i64) -> Result<Vec<Entry>> {
        let clauses =
            format!("INDEXED BY mints_by_parent WHERE {LIVE} AND parent = ?2 ORDER BY time DESC, id DESC");
        self.select(&clauses, params![now, parent_key_id])
    }

    /// The one that lasts longest, live or not.
    pub fn last_of_parent(&self, parent_key_id: &str) -> Result<Option<Entry>> {
        Ok(self.select("WHERE parent = ? ORDER BY expires DESC LIMIT 1", [parent_key_id])?.pop())
    }

    pub fn held_by(&self, holder: &str) -> Result<Vec<Entry>> {
        self.select("WHERE holder = ? ORDER BY time DESC, id DESC", [holder_key(holder)])
    }

    pub fn with_holder_starting(&self, start: &str, most: u32) -> Result<Vec<Entry>> {
        let clauses = "WHERE holder BETWEEN ?1 AND ?1 || char(0x10ffff) ORDER BY holder LIMIT ?2";
        self.select(clauses, params![holder_key(start), most])
    }

    pub fn with_fingerprint(&self, fingerprint: &str) -> Result<Vec<Entry>> {
        let clauses =
            "WHERE id IN (SELECT mint FROM fingerprints WHERE fingerprint = lower(?)) ORDER BY id DESC";
        self.select(clauses, [fingerprint])
    }

    /// The fingerprints of a job's credentials, which its log names.
    pub fn fingerprints_of(&self, job: &Entry) -> Result<Vec<String>> {
        let query =
            "SELECT fingerprint FROM fingerprints WHERE mint = (SELECT id FROM mints WHERE identity = ?)";
        self.column(query, [job.identity()])
    }

    /// The bulk runs and jobs that may have minted what expires then.
    pub fn runs_of_parent(&self, parent_key_id: &str, expires: i64) -> Result<Vec<Entry>> {
        let clauses =
            "INDEXED BY runs_by_parent WHERE is_run AND parent = ? AND expires >= ? ORDER BY id DESC";
        self.select(clauses, params![parent_key_id, expires])
    }

    /// The entry as it is now.
    pub fn again(&self, entry: &Entry) -> Result<Option<Entry>> {
        Ok(self.select("WHERE identity = ?", [entry.identity()])?.pop())
    }

    /// An earlier release folded credentials for which it had no room, and kept no holder of them.
    pub fn live_folds(&self, now: i64) -> Result<Vec<Entry>> {
        let clauses =
            format!("INDEXED BY mints_by_name WHERE name = '(folded)' AND {LIVE} AND entry ->> 'folded'");
        self.select(&clauses, [now])
    }

    /// Some holders of live credentials that have this text in them, and more.
    pub fn holders_like(&self, holder: &str, now: i64) -> Result<Vec<String>> {
        let query = format!(
            "SELECT DISTINCT entry ->> 'for' FROM mints WHERE id IN \
                (SELECT id FROM mints WHERE {LIVE} ORDER BY expires DESC LIMIT {PAGE}) \
            AND instr(holder, ?2) AND holder != ?2 ORDER BY holder"
        );
        self.column(&query, params![now, holder_key(holder)])
    }

    /// The number of live credentials for each policy's name.
    pub fn live_counts(&self, now: i64) -> Result<HashMap<String, usize>> {
        let query = format!(
            "SELECT name, sum(count) FROM mints INDEXED BY mints_not_revoked WHERE {LIVE} GROUP BY name"
        );
        let count_in =
            |row: &Row<'_>| Ok((row.get(0)?, usize::try_from(row.get::<_, i64>(1)?).unwrap_or(usize::MAX)));
        Ok(self.rows(&query, [now], count_in)?.into_iter().collect())
    }

    pub fn last_minted(&self, policy_name: &str) -> Result<Option<i64>> {
        Ok(self
            .column("SELECT time FROM mints WHERE name = ? ORDER BY time DESC LIMIT 1", [policy_name])?
            .pop())
    }

    /// The buckets of the newest entries, with repeats.
    pub fn recent_buckets(&self, entries: u32) -> Result<Vec<String>> {
        let lists: Vec<String> =
            self.column("SELECT buckets FROM mints ORDER BY time DESC, id DESC LIMIT ?", [entries])?;
        Ok(lists.iter().flat_map(|list| list.split_whitespace()).map(str::to_owned).collect())
    }

    pub fn gaps(&self, now: i64) -> Result<Vec<Finding>> {
        let messages: Vec<String> = self.column("SELECT message FROM gaps WHERE until > ?", [now])?;
        Ok(messages.into_iter().map(Finding::warning).collect())
    }
}

fn entry_in(row: &Row<'_>) -> rusqlite::Result<Entry> {
    let (time, is_marked): (Option<i64>, bool) = (row.get(1)?, row.get(2)?);
    Ok(Entry { revoked: time.map(|time| Revocation { time, is_marked }), ..from_json(row)? })
}
