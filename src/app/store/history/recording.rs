//! What changes the entries. Only [`History::prune`] removes any.

use super::database::{History, to_json};
use super::entry::Entry;
use super::handover::holder_key;
use crate::Result;
use rusqlite::params;

/// A running job outlives its parent, since it follows the profile to the next one.
const NO_RUNNING_JOB: &str = "entry ->> '$.job.isRunning' IS NOT 1";

impl History {
    /// An entry that is there already gains the new way out. That of a run or a job is brought up to date.
    pub fn record(&self, entry: &Entry) -> Result<()> {
        self.atomically(|| {
            let joined =
                self.again(entry)?.map_or_else(|| entry.clone(), |earlier| earlier.updated_by(entry));

            self.put(&joined)?;
            self.add_fingerprint(entry, &entry.fingerprint)
        })
    }

    /// `false`, with nothing recorded, if another holder has the same credential.
    pub fn record_unless_shared(&self, entry: &Entry) -> Result<bool> {
        self.atomically(|| {
            let holder_of = |entry: &Entry| entry.holder.as_deref().map(holder_key);
            let is_anothers = |other: &Entry| other.run.is_none() && holder_of(other) != holder_of(entry);
            if self.with_fingerprint(&entry.fingerprint)?.iter().any(is_anothers) {
                return Ok(false);
            }
            self.record(entry).map(|()| true)
        })
    }

    fn put(&self, entry: &Entry) -> Result<()> {
        let (buckets, words) = entry.buckets_and_words();
        let values = params![
            entry.identity(),
            entry.time,
            entry.expires,
            entry.revoked.map(|revocation| revocation.time),
            entry.revoked.is_some_and(|revocation| revocation.is_marked),
            entry.run.is_some(),
            u32::try_from(entry.count).unwrap_or(u32::MAX),
            entry.parent_key_id,
            entry.profile,
            entry.holder.as_deref().map(holder_key),
            entry.name,
            buckets,
            words,
            to_json(entry),
        ];
        let statement = "INSERT INTO mints (identity, time, expires, revoked_at, is_marked, is_run, count, parent, \
                profile, holder, name, buckets, words, entry) \
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14) \
            ON CONFLICT (identity) DO UPDATE SET (expires, revoked_at, is_marked, count, parent, buckets, words, entry) \
                = (?3, ?4, ?5, ?7, ?8, ?12, ?13, ?14)";
        self.change(statement, values).map(drop)
    }

    pub fn add_fingerprint(&self, entry: &Entry, fingerprint: &str) -> Result<()> {
        let statement = "INSERT OR IGNORE INTO fingerprints SELECT ?, id FROM mints WHERE identity = ?";
        self.change(statement, [fingerprint, &entry.identity()]).map(drop)
    }

    /// R2 refuses the parent at `time`, so all that it has signed is over.
    pub fn record_refusal(&self, parent_key_id: &str, time: i64) -> Result<()> {
        let statement = format!(
            "UPDATE mints SET revoked_at = ?2, is_marked = 0 \
            WHERE parent = ?1 AND expires > ?2 AND (revoked_at IS NULL OR is_marked) AND {NO_RUNNING_JOB}"
        );
        self.atomically(|| {
            self.change(&statement, params![parent_key_id, time])?;
            self.end_rotations_of(parent_key_id)
        })
    }

    /// Takes the operator's word that the secret which signed this entry is no longer the parent's.
    ///
    /// A token that is rolled keeps its ID, so what its next secret has signed stays live.
    pub fn mark(&self, signed: &Entry, time: i64) -> Result<()> {
        let statement = format!(
            "UPDATE mints SET revoked_at = ?2, is_marked = 1 \
            WHERE parent = ?1 AND expires > ?2 AND revoked_at IS NULL AND {NO_RUNNING_JOB} \
                AND coalesce(entry ->> '$.signer' = ?3, 1)"
        );
        self.change(&statement, params![signed.parent_key_id, time, signed.signer]).map(drop)
    }

    /// What was marked, or else what R2 once refused, counts as live again.
    pub fn take_back(&self, parent_key_id: &str, is_marked: bool) -> Result<()> {
        let statement = "UPDATE mints SET revoked_at = NULL, is_marked = 0 \
            WHERE parent = ? AND revoked_at IS NOT NULL AND is_marked = ? AND NOT is_cut_off";
        self.change(statement, params![parent_key_id, is_marked]).map(drop)
    }

    pub fn cut_off(&self, job: &Entry) -> Result<()> {
        self.change("UPDATE mints SET is_cut_off = 1 WHERE identity = ?", [job.identity()]).map(drop)
    }

    pub fn is_cut_off(&self, job: &Entry) -> Result<bool> {
        Ok(self.column::<bool>("SELECT is_cut_off FROM mints WHERE identity = ?", [job.identity()])?
            == [true])
    }

    /// Forgets the entries that expired before this time, and returns their number.
    pub fn prune(&self, before: i64) -> Result<usize> {
        self.atomically(|| {
            let number = self.change("DELETE FROM mints WHERE expires < ?", [before])?;
            self.change("DELETE FROM fingerprints WHERE mint NOT IN (SELECT id FROM mints)", [])?;
            Ok(number)
        })
    }
}
