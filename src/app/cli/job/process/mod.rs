//! Runs the command so that its exit code and signals pass through.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(in crate::app::cli) use unix::{become_command, pass_on, supervise};
#[cfg(windows)]
pub(in crate::app::cli) use windows::{become_command, pass_on, supervise};

use crate::app::cli::{Exit, console};
use crate::{Finding, text};
use std::io;
use std::process::{Command, ExitStatus};

/// How the command ended, or our own exit code if it never ran. The cause has then been reported.
pub(in crate::app::cli) type Ending = Result<ExitStatus, Exit>;

/// The shell's codes: 127 for no such program, 126 for one that cannot run.
fn failed_to_start(command: &Command, error: &io::Error) -> Exit {
    let program = text::quoted(&command.get_program().to_string_lossy());
    console::report(
        &Finding::error(format!("cannot run {program}: {error}")).fix("check its name, its mode and PATH"),
    );
    Exit(if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 })
}
