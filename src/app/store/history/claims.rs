//! Keeps two r2mints from working on one token, or from both rotating, while they wait for Cloudflare.

use super::database::History;
use crate::Result;
use crate::app::os::{self, process};
use rusqlite::params;

/// Where the system cannot say that its process has ended, a claim lasts this long.
const LONGEST_SECONDS: i64 = 15 * 60;

/// Dropping it ends it.
pub(crate) struct Claim {
    history: History,
    work: String,
}

impl History {
    /// `None` if another r2mint is at this work. `along` takes effect together with the claim.
    pub fn claim(self, work: &str, along: impl FnOnce(&Self) -> Result<()>) -> Result<Option<Claim>> {
        let is_taken = self.atomically(|| {
            if self.is_claimed(work)? {
                return Ok(false);
            }
            let values = params![work, os::host(), std::process::id(), os::now() + LONGEST_SECONDS];
            self.change("INSERT OR REPLACE INTO claims VALUES (?, ?, ?, ?)", values)?;
            along(&self).map(|()| true)
        })?;
        Ok(is_taken.then(|| Claim { history: self, work: work.to_owned() }))
    }

    pub fn is_claimed(&self, work: &str) -> Result<bool> {
        let query = "SELECT host, pid FROM claims WHERE work = ? AND until > ?";
        let owners: Vec<(String, u32)> = self.rows(query, params![work, os::now()], |row| row.try_into())?;
        Ok(owners.iter().any(|(host, pid)| !process::is_known_to_have_ended(host, *pid)))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A claim that cannot be deleted ends with the process, or at its time limit.
        let values = params![self.work, std::process::id()];
        let _ = self.history.change("DELETE FROM claims WHERE work = ? AND pid = ?", values);
    }
}
