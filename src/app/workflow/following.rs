//! Files that are read again while something runs, the policy's among them.

use crate::app::mint::roster::Roster;
use crate::app::store::library::{Loaded, Place};
use crate::policy::compare::of_lists;
use crate::policy::{Grant, Policy, Relation};
use crate::secret::sha256_hex;
use crate::text::printable;
use crate::{Error, Finding, Result};
use std::time::Duration;

/// How often a followed file is read.
pub(crate) const INTERVAL: Duration = Duration::from_millis(250);
/// A file that never rests must not put its change off for ever.
const MOST_RESTLESS_READINGS: usize = 3;

/// Tells a change from a file that was caught half written: the former is read twice in a row.
pub(crate) struct Settling<T> {
    known: T,
    last: Option<T>,
    restless_readings: usize,
}

impl<T: PartialEq> Settling<T> {
    pub fn on(known: T) -> Self {
        Self { known, last: None, restless_readings: 0 }
    }

    /// `true` once for each change.
    pub fn has_changed_to(&mut self, reading: T) -> bool {
        let is_change = reading != self.known;
        let has_settled =
            self.last.as_ref() == Some(&reading) || self.restless_readings >= MOST_RESTLESS_READINGS;

        if is_change && !has_settled {
            self.last = Some(reading);
            self.restless_readings += 1;
            return false;
        }
        *self = Self::on(reading);
        is_change
    }
}

/// Fills a policy as it was filled at the start, with the same values and overrides.
pub(crate) type Filler = Box<dyn Fn(&Policy) -> Result<Grant>>;

/// A policy file. It can only take rights away, since the job itself may have written it.
pub(crate) struct FollowedPolicy {
    place: Place,
    fill: Filler,
    /// What every sound version of the file has allowed.
    allowed: Vec<Grant>,
    /// `None` while it cannot be read.
    digest: Settling<Option<String>>,
}

impl FollowedPolicy {
    /// `None` for what cannot be read twice: an example, or a pipe.
    pub fn of(loaded: &Loaded, fill: Filler) -> Option<Self> {
        let allowed = loaded.file.policies.iter().flat_map(&fill).collect();
        let digest = Settling::on(Some(loaded.digest.clone()));
        is_file(&loaded.place).then(|| Self { place: loaded.place.clone(), fill, allowed, digest })
    }

    /// Reads it again. Returns what the operator should hear, once for each change.
    pub fn follow(&mut self, roster: &Roster) -> Option<Finding> {
        let gone = || Err(Error::new("its file is gone", "put it back"));
        let bytes = if is_file(&self.place) { self.place.bytes() } else { gone() };
        if !self.digest.has_changed_to(bytes.as_ref().ok().map(|bytes| sha256_hex(bytes))) {
            return None;
        }

        let (name, was_unsound) = (printable(&roster.name), roster.renewals().is_none());
        let outcome = bytes.and_then(|bytes| self.take(&bytes));
        roster.replace(outcome.is_ok().then_some(&self.allowed));

        let problem = match outcome {
            Ok(Relation::Same) => {
                return was_unsound.then(|| Finding::note(format!("{name} is sound again, and is in force")));
            }
            Ok(Relation::Narrower) => {
                return Some(Finding::note(format!("{name} has become narrower, and that is in force")));
            }
            Ok(Relation::Wider) => "has become wider, so the last policy stays in force",
            Ok(Relation::Different) => {
                "has become different, so only what both the old and the new allow is in force"
            }
            Err(error) => {
                let message = format!(
                    "{name} cannot be read ({}), so nothing is served or renewed",
                    error.first().headline()
                );
                return Some(Finding::warning(message).fix("fix the file"));
            }
        };
        Some(Finding::warning(format!("{name} {problem}")).fix("if the change is yours, restart"))
    }

    fn take(&mut self, bytes: &[u8]) -> Result<Relation> {
        let grants: Vec<Grant> =
            self.place.load_from(bytes)?.file.policies.iter().map(&self.fill).collect::<Result<_>>()?;
        let policies = |grants: &[Grant]| grants.iter().map(Grant::to_policy).collect::<Result<Vec<_>>>();
        let relation = of_lists(&policies(&self.allowed)?, &policies(&grants)?).relation();

        match relation {
            Relation::Same | Relation::Wider => {}
            Relation::Narrower => self.allowed = grants,
            Relation::Different => self.allowed = shared(&self.allowed, &grants),
        }
        Ok(relation)
    }
}

/// A file that is changed again and again must not make ever more of them. To drop one only takes rights away.
fn shared(old: &[Grant], new: &[Grant]) -> Vec<Grant> {
    const MOST_GRANTS: usize = 1000;

    let mut grants = Vec::new();
    for grant in old.iter().flat_map(|old| new.iter().filter_map(|new| old.shared_with(new))) {
        if grants.len() < MOST_GRANTS && !grants.contains(&grant) {
            grants.push(grant);
        }
    }
    grants
}

fn is_file(place: &Place) -> bool {
    matches!(place, Place::File(path) if path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_counts_once_it_rests_or_has_gone_on_too_long() {
        let changes = |readings: &[u8]| {
            let mut file = Settling::on(0);
            readings.iter().copied().filter(|&reading| file.has_changed_to(reading)).collect::<Vec<_>>()
        };

        assert_eq!(changes(&[1, 0, 1, 0, 1, 0, 1, 0]), [0; 0]);
        assert_eq!(changes(&[1, 2, 2, 2, 0, 0]), [2, 0]);
        assert_eq!(changes(&[1, 2, 3, 4]), [4]);
    }
}
