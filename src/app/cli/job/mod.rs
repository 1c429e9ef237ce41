//! A job in the foreground: its events are printed, and its signals and its ending are ours.

mod ending;

#[cfg(unix)]
mod unix;
pub(super) mod watch;
#[cfg(windows)]
mod windows;

pub(crate) use ending::Ending;

#[cfg(unix)]
pub(super) use unix::{Foreground, become_command, pass_on};
#[cfg(windows)]
pub(super) use windows::{Foreground, become_command, pass_on};

use super::reporter::Reporter;
use crate::Result;
use crate::app::workflow::run::Job;
use crate::app::workflow::supply::Listener;
use std::time::Duration;

/// For a pager to take more of the trace, once the command has ended.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(20);

impl Foreground {
    pub fn listener(&self, reporter: &Reporter) -> Listener {
        reporter.listener(self.waker())
    }

    /// Runs the job to its end. What was said before it comes first, and nothing that it said is left unwritten.
    pub fn run(self, job: Result<Job>, reporter: &Reporter) -> Result<Ending> {
        reporter.flush(FLUSH_TIMEOUT);
        let ending = self.supervise(job?);

        reporter.flush(FLUSH_TIMEOUT);
        Ok(ending)
    }
}
