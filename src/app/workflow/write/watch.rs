//! Keeps the credential in a file fresh. Each renewal reads the file again, so its other settings may change.

use super::UserFile;
use crate::app::os::{self, Cancel};
use crate::app::parent::renewal::Renewal;
use crate::app::store::Store;
use crate::credential::Credential;
use crate::secret::Secret;
use crate::{Finding, Result};
use std::sync::Arc;
use std::time::Duration;

/// The clock is looked at this often, since the machine may sleep through any longer wait.
const INTERVAL: Duration = Duration::from_millis(250);

pub(crate) enum Event<'a> {
    Written {
        written: &'a super::Written,
        is_first: bool,
    },
    /// A write has failed while the file's credential still works. It is tried again, and is said once.
    Delayed(&'a Finding),
}

pub(crate) struct Watch<'a> {
    pub file: &'a UserFile,
    pub store: &'a Store,
    pub renewal: Arc<Renewal>,
    pub render: &'a dyn Fn(&Credential) -> Secret,
}

impl Watch<'_> {
    /// Returns when it is stopped, and fails once the file's credential has expired with none to follow it.
    pub fn run(self, stop: &Cancel, report: impl Fn(Event<'_>)) -> Result<()> {
        let write = |credential: &Credential, is_first| {
            let written = self.file.write_unasked(self.store, (self.render)(credential).expose());
            written.map(|written| report(Event::Written { written: &written, is_first }))
        };
        let mut in_file = self.renewal.current()?;
        write(&in_file, true)?;

        let mut has_warned = false;
        while stop.sleep(INTERVAL).is_ok() {
            let current = self.renewal.current()?;
            if Arc::ptr_eq(&current, &in_file) {
                continue;
            }

            match write(&current, false) {
                Ok(()) => (in_file, has_warned) = (current, false),
                Err(error) if in_file.expires_at <= os::now() => return Err(error),
                Err(_) if has_warned => {}
                Err(error) => {
                    report(Event::Delayed(error.first()));
                    has_warned = true;
                }
            }
        }
        Ok(())
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.renewal.stop();
    }
}
