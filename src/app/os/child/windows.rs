//! Where starting a program on Windows takes more than the standard library does.

use filedescriptor::{FileDescriptor, StdioDescriptor};
use std::ffi::{OsStr, OsString};
use std::io;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};

const DETACHED_PROCESS: u32 = 0x0000_0008;
const CREATE_NEW_PROCESS_GROUP: u32 = 0x0000_0200;
const CREATE_BREAKAWAY_FROM_JOB: u32 = 0x0100_0000;

/// PATHEXT also lists scripts, such as .js, that only a shell can start.
const STARTABLE: [&str; 4] = ["exe", "com", "cmd", "bat"];

/// The standard library looks only for NAME.exe, and so misses npm.cmd. It does quote for a .cmd file.
pub(super) fn find(program: &OsStr) -> OsString {
    let is_startable = |path: &PathBuf| {
        path.extension().is_some_and(|found| STARTABLE.iter().any(|known| found.eq_ignore_ascii_case(known)))
    };

    // If nothing is found, starting it says so.
    let found = which::which_all(program).into_iter().flatten().find(is_startable);
    found.map_or_else(|| program.to_owned(), PathBuf::into_os_string)
}

/// For a program that outlives us, our console and our caller's pipes.
pub(crate) fn spawn_detached(command: &mut Command) -> io::Result<Child> {
    keep_standard_handles_to_ourselves().map_err(io::Error::other)?;

    // A terminal may end its whole job as it closes. Not every job lets a process leave.
    let detached = DETACHED_PROCESS | CREATE_NEW_PROCESS_GROUP;
    let outside_the_job = command.creation_flags(detached | CREATE_BREAKAWAY_FROM_JOB).spawn();
    outside_the_job.or_else(|_| command.creation_flags(detached).spawn())
}

/// A child inherits every handle that we inherited. So these three give way to copies, which are not inherited.
///
/// Any other that our caller let slip stays, since the standard library cannot yet turn inheritance off.
fn keep_standard_handles_to_ourselves() -> filedescriptor::Result<()> {
    let originals = [
        FileDescriptor::redirect_stdio(&io::stdin(), StdioDescriptor::Stdin)?,
        FileDescriptor::redirect_stdio(&io::stdout(), StdioDescriptor::Stdout)?,
        FileDescriptor::redirect_stdio(&io::stderr(), StdioDescriptor::Stderr)?,
    ];

    // After 2>&1, two of them may be one handle, which must be closed once.
    let mut closed = Vec::new();
    for original in originals {
        if closed.contains(&original.as_raw_handle()) {
            std::mem::forget(original);
        } else {
            closed.push(original.as_raw_handle());
        }
    }
    Ok(())
}
