//! The one entry of a job behind the gateway. A thread keeps it up to date, and cuts the job off once it is revoked.

use super::renewal::Lease;
use super::roster::Roster;
use crate::app::os;
use crate::app::store::history::{Entry, History, Job, Revocation};
use crate::policy::compare::of_lists;
use crate::policy::{Grant, Policy, PolicyList};
use crate::{Error, Finding, Result};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(250);
/// A running job's entry expires this far ahead, and is written again halfway. So that of a killed one ends soon.
const LEAD_SECONDS: i64 = 60;

/// Dropping it records the job's end.
pub(crate) struct JobRecord {
    running: Option<(Sender<()>, JoinHandle<()>)>,
}

struct Recorder {
    history: History,
    rosters: Vec<Arc<Roster>>,
    entry: Entry,
    /// The credentials that were in use at the last look.
    leases: Vec<Arc<Lease>>,
    /// All that the job has been allowed at any time.
    policies: Vec<Policy>,
    /// The fingerprints that are not in the history yet.
    new_fingerprints: Vec<String>,
}

impl JobRecord {
    /// The entry is on disk once this returns. `None` if nothing is recorded.
    pub fn start(rosters: Vec<Arc<Roster>>) -> Result<Option<Self>> {
        let Some(first) = rosters.first().filter(|first| first.minter.is_recorded).cloned() else {
            return Ok(None);
        };
        let recorder = match Recorder::start(rosters) {
            Ok(recorder) => recorder,
            Err(error) => {
                (first.report)(&first.minter.unrecorded(error)?);
                return Ok(None);
            }
        };

        let (stop, stopped) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || recorder.follow(&stopped));
        let thread =
            thread.map_err(|error| Error::outside(format!("cannot start a thread: {error}"), "try again"))?;
        Ok(Some(Self { running: Some((stop, thread)) }))
    }
}

impl Drop for JobRecord {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

impl Recorder {
    fn start(rosters: Vec<Arc<Roster>>) -> Result<Self> {
        let minter = &rosters[0].minter;
        let job = Job { pid: std::process::id(), renewals: 0, is_running: true };
        let entry = Entry { run: Some(os::random_hex::<8>()?), job: Some(job), ..minter.bare_entry() };

        let (history, (leases, policies, new_fingerprints)) = (minter.store.history()?, Default::default());
        let mut recorder = Self { history, rosters, entry, leases, policies, new_fingerprints };
        recorder.look()?;
        Ok(recorder)
    }

    fn follow(mut self, stopped: &mpsc::Receiver<()>) {
        let (report, mut has_failed) = (Arc::clone(&self.rosters[0].report), false);
        let failure =
            |error: &Error| Finding::warning(format!("this job's entry is out of date: {}", error.first()));

        while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if self.history.is_cut_off(&self.entry).unwrap_or(false) {
                self.rosters.iter().for_each(|roster| roster.cut_off());
                self.entry.revoked = Some(Revocation { time: os::now(), is_marked: false });
                report(&Finding::warning("this job has been revoked, so each of its requests is refused"));
                break;
            }
            let error = self.look().err();
            error.iter().filter(|_| !has_failed).for_each(|error| report(&failure(error)));
            has_failed = error.is_some();
        }

        self.entry.job = self.entry.job.map(|job| Job { is_running: false, ..job });
        if let Err(error) = self.note_leases().and_then(|()| self.write(os::now())) {
            report(&failure(&error));
        }
    }

    fn look(&mut self) -> Result<()> {
        self.note_leases()?;
        let now = os::now();
        let is_due = self.entry.expires - now <= LEAD_SECONDS / 2;
        if is_due || !self.new_fingerprints.is_empty() { self.write(now + LEAD_SECONDS) } else { Ok(()) }
    }

    fn note_leases(&mut self) -> Result<()> {
        let renewals = self.rosters.iter().filter_map(|roster| roster.renewals());
        let leases: Vec<Arc<Lease>> =
            renewals.flat_map(|all| all.to_vec()).filter_map(|renewal| renewal.last_lease()).collect();
        let earlier = std::mem::replace(&mut self.leases, leases.clone());

        for lease in leases.iter().filter(|lease| !earlier.iter().any(|known| Arc::ptr_eq(known, lease))) {
            match &mut self.entry.job {
                Some(job) if earlier.iter().any(|known| known.grant == lease.grant) => job.renewals += 1,
                _ => self.add_policy(&lease.grant, !earlier.is_empty())?,
            }
            if self.entry.endpoint.is_none() {
                self.entry.fingerprint.clone_from(&lease.fingerprint);
                self.entry.endpoint = Some(lease.credential.endpoint().to_owned());
            }
            self.entry.parent_key_id = lease.credential.access_key_id().to_owned();
            self.new_fingerprints.push(lease.fingerprint.clone());
        }
        Ok(())
    }

    /// One that comes later, from the operator or a changed file, often covers an earlier one, or is covered by it.
    fn add_policy(&mut self, grant: &Grant, is_a_change: bool) -> Result<()> {
        let added = [grant.to_policy()?];
        if is_a_change {
            if of_lists(&self.policies, &added).is_within() {
                return Ok(());
            }
            self.policies.retain(|earlier| !of_lists(&added, std::slice::from_ref(earlier)).is_within());
        }
        self.policies.extend(added);
        Ok(())
    }

    fn write(&mut self, expires: i64) -> Result<()> {
        let policy =
            PolicyList::new(self.policies.clone()).map(|policies| policies.to_toml()).unwrap_or_default();
        let modified = self.rosters[0].minter.bare_entry().modified;
        let entry = Entry { expires, policy, modified, ..self.entry.clone() };

        self.history.atomically(|| {
            self.history.record(&entry)?;
            self.new_fingerprints
                .iter()
                .try_for_each(|fingerprint| self.history.add_fingerprint(&entry, fingerprint))
        })?;
        self.entry = entry;
        self.new_fingerprints.clear();
        Ok(())
    }
}
