//! A job in the foreground: its events are printed, and its signals and its ending are ours.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(super) use unix::{Foreground, become_command, pass_on};
#[cfg(windows)]
pub(super) use windows::{Foreground, become_command, pass_on};

use super::commentary::Commentary;
use super::{Exit, console};
use crate::app::workflow::run::Job;
use crate::app::workflow::supply::Listener;
use crate::{Finding, Result, text};
use std::ffi::OsStr;
use std::io;
use std::process::ExitStatus;
use std::time::Duration;

/// For a pager to take more of the trace, once the command has ended.
const READERS_TIME: Duration = Duration::from_secs(20);

/// How the command ended, or our own exit code if it never ran. The cause has then been reported.
pub(super) type Ending = Result<ExitStatus, Exit>;

impl Foreground {
    pub fn listener(&self, commentary: &Commentary) -> Listener {
        commentary.listener(self.waker())
    }

    /// Runs the job to its end. What was said before it comes first, and nothing that it said is left unwritten.
    pub fn run(self, job: Result<Job>, commentary: &Commentary) -> Result<Ending> {
        commentary.flush(READERS_TIME);
        let ending = self.supervise(job?);

        commentary.flush(READERS_TIME);
        Ok(ending)
    }
}

/// The shell's codes: 127 for no such program, 126 for one that cannot run.
fn failed_to_start(program: &OsStr, error: &io::Error) -> Exit {
    let program = text::quoted(&program.to_string_lossy());
    console::report(
        &Finding::error(format!("cannot run {program}: {error}")).fix("check its name, its mode and PATH"),
    );
    Exit(if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 })
}
