//! Keeps the credential in a file fresh. Each renewal reads the file again, so its other settings may change.

use super::Written;
use super::user_file::UserFile;
use crate::app::mint::renewal::Lease;
use crate::app::os::Cancel;
use crate::app::store::Store;
use crate::app::workflow::following::{FollowedPolicy, INTERVAL};
use crate::app::workflow::supply::Supplied;
use crate::credential::Credential;
use crate::policy::Grant;
use crate::secret::Secret;
use crate::{Error, Finding, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long it goes on trying once the file's credential has expired: one lifetime, within these bounds.
/// A laptop that wakes has no network for a while.
const SHORTEST_GRACE: Duration = Duration::from_secs(10);
const LONGEST_GRACE: Duration = Duration::from_secs(120);

pub(crate) enum Event<'a> {
    Written {
        written: &'a Written,
        is_first: bool,
    },
    /// The file could not be renewed. It is tried again, and is said once.
    Delayed(&'a Finding),
    PolicyChanged(&'a Finding),
}

pub(crate) struct Watch<'a> {
    pub file: &'a UserFile,
    pub store: &'a Store,
    pub supplied: Supplied,
    pub policy: Option<FollowedPolicy>,
    pub render: &'a dyn Fn(&Credential, &Grant) -> Secret,
}

/// Renewals of the file that have failed, one after the other.
#[derive(Default)]
struct Trouble {
    has_been_said: bool,
    /// Counted in waking time.
    expired_since: Option<Instant>,
}

impl Watch<'_> {
    /// Returns when it is stopped. It fails once the file's credential has expired, and the grace is over too.
    pub fn run(mut self, stop: &Cancel, report: impl Fn(Event<'_>)) -> Result<()> {
        let mut in_file = self.current()?;
        report(Event::Written { written: &self.write(&in_file)?, is_first: true });

        let (mut was_missing, mut trouble) = (false, Trouble::default());
        // The clock is looked at this often, since the machine may sleep through any longer wait.
        while stop.sleep(INTERVAL).is_ok() {
            if let Some(remark) = self.policy.as_mut().and_then(|policy| policy.follow(&self.supplied.0)) {
                report(Event::PolicyChanged(&remark));
            }

            // An editor that saves the file may take it away for a moment.
            let is_missing = !self.file.path.exists();
            let is_gone = std::mem::replace(&mut was_missing, is_missing) && is_missing;

            match self.renew(&mut in_file, is_gone) {
                Ok(written) => {
                    written.iter().for_each(|written| report(Event::Written { written, is_first: false }));
                    trouble = Trouble::default();
                }
                Err(_) if stop.check().is_err() => break,
                Err(error) if trouble.has_outlasted(&in_file) => return Err(error),
                Err(_) if trouble.has_been_said => {}
                Err(error) => {
                    report(Event::Delayed(error.first()));
                    trouble.has_been_said = true;
                }
            }
        }
        Ok(())
    }

    fn current(&self) -> Result<Arc<Lease>> {
        match self.supplied.0.renewals().as_deref() {
            Some([only]) => only.current(),
            _ => Err(Error::new(
                "the policy's file no longer gives one credential, so none is renewed",
                "fix it, or restart",
            )),
        }
    }

    /// `None` if there was nothing to write.
    fn renew(&self, in_file: &mut Arc<Lease>, is_gone: bool) -> Result<Option<Written>> {
        let current = self.current()?;
        if Arc::ptr_eq(&current, in_file) && !is_gone {
            return Ok(None);
        }

        let written = self.write(&current)?;
        *in_file = current;
        Ok(Some(written))
    }

    fn write(&self, lease: &Lease) -> Result<Written> {
        let secrets = lease.parent.account.secrets().and(self.file.secrets.iter());
        let file = UserFile { secrets, ..self.file.clone() };
        file.write_unasked(self.store, (self.render)(&lease.credential, &lease.grant).expose())
    }
}

impl Trouble {
    fn has_outlasted(&mut self, in_file: &Lease) -> bool {
        let grace = Duration::from_secs(in_file.grant.ttl.seconds()).clamp(SHORTEST_GRACE, LONGEST_GRACE);
        in_file.time_left().is_zero()
            && self.expired_since.get_or_insert_with(Instant::now).elapsed() >= grace
    }
}
