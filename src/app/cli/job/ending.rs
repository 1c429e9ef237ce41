//! How a command ends, or fails to start.

use crate::app::cli::console;
use crate::app::cli::context::Exit;
use crate::{Finding, Result, text};
use std::ffi::OsStr;
use std::io;
use std::process::ExitStatus;

/// How the command ended, or our own exit code if it never ran. The cause has then been reported.
pub(crate) type Ending = Result<ExitStatus, Exit>;

/// The shell's codes: 127 for no such program, 126 for one that cannot run.
pub(super) fn failed_to_start(program: &OsStr, error: &io::Error) -> Exit {
    let program = text::quoted(&program.to_string_lossy());
    console::report(
        &Finding::error(format!("cannot run {program}: {error}")).fix("check its name, its mode and PATH"),
    );
    Exit(if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 })
}
