//! Files that are read again while something runs, the policy's among them.

use super::supply::Supplied;
use crate::app::store::library::{Loaded, Place};
use crate::policy::{Grant, Policy, Relation, compare};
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

/// A policy's file. Only a narrower one is taken, since the job itself may have written it.
pub(crate) struct FollowedPolicy {
    place: Place,
    fill: Filler,
    /// `None` while it cannot be read.
    digest: Settling<Option<String>>,
}

impl FollowedPolicy {
    /// `None` for what cannot be read twice: an example, or a pipe.
    pub fn of(loaded: &Loaded, fill: Filler) -> Option<Self> {
        let digest = Settling::on(Some(loaded.digest.clone()));
        is_file(&loaded.place).then(|| Self { place: loaded.place.clone(), fill, digest })
    }

    /// Reads it again. Returns what the operator should hear, once for each change.
    pub fn follow(&mut self, supplied: &Supplied) -> Option<Finding> {
        let gone = || Err(Error::new("its file is gone", "put it back"));
        let bytes = if is_file(&self.place) { self.place.bytes() } else { gone() };
        if !self.digest.has_changed_to(bytes.as_ref().ok().map(|bytes| sha256_hex(bytes))) {
            return None;
        }

        let name = printable(&supplied.name);
        let problem = match bytes.and_then(|bytes| self.compared(&bytes, supplied)) {
            Ok((Relation::Same, _)) => return None,
            Ok((Relation::Narrower, grant)) => {
                supplied.renewal.replace(Some(grant.into()));
                return Some(Finding::note(format!("{name} has become narrower, and that is in force")));
            }
            Ok((Relation::Wider, _)) => "has become wider".to_owned(),
            Ok((Relation::Different, _)) => "has become different, and not only narrower".to_owned(),
            Err(error) => format!("cannot be read ({})", error.first().headline()),
        };
        let warning = Finding::warning(format!("{name} {problem}, so the last policy stays in force"));
        Some(warning.fix("if the change is yours, restart"))
    }

    fn compared(&self, bytes: &[u8], supplied: &Supplied) -> Result<(Relation, Grant)> {
        let grant = (self.fill)(&self.place.load_from(bytes)?.file.policy)?;
        let in_force =
            supplied.renewal.grant().ok_or_else(|| Error::new("no policy is in force", "restart"))?;
        let comparison = compare(&in_force.to_policy()?, &grant.to_policy()?);
        Ok((comparison.relation(), grant))
    }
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
