//! The one way to start another program, so that none inherits the parent's secret or API token.

mod given;
#[cfg(windows)]
mod windows;

pub(crate) use given::*;
#[cfg(windows)]
pub(crate) use windows::spawn_detached;

use crate::app::os::known_secrets::{self, SECRET_VARIABLES, Secrets};
use crate::credential::environment::KEY_PAIRS;
use crate::secret::Secret;
use std::ffi::{OsStr, OsString};
use std::process::Command;

/// A command whose environment lacks the parent's variables, and any other that holds one of `known`.
pub(crate) fn command(program: impl AsRef<OsStr>, known: &Secrets) -> Command {
    let secrets = known_secrets::in_environment().and(known.iter());

    let mut command = inheriting(program);
    for name in KEY_PAIRS.as_flattened().iter().chain(&SECRET_VARIABLES) {
        command.env_remove(name);
    }
    for (name, value) in std::env::vars_os() {
        let value = Secret::from(value.to_string_lossy().into_owned());
        if secrets.are_in(value.expose()) {
            command.env_remove(name);
        }
    }
    command
}

/// Only for a process that [`command`] has started, whose own environment holds nothing of the parent.
pub(crate) fn inheriting(program: impl AsRef<OsStr>) -> Command {
    #[cfg(windows)]
    let program = windows::find(program.as_ref());
    Command::new(program)
}

pub(crate) fn users_shell() -> OsString {
    let (variable, usual) = if cfg!(windows) { ("COMSPEC", "cmd") } else { ("SHELL", "/bin/sh") };

    super::variable(variable).unwrap_or(usual.into())
}

/// A command line that the operator wrote, run by the platform's shell.
#[cfg(unix)]
pub(crate) fn shell(line: &str, known: &Secrets) -> Command {
    let mut shell = command("/bin/sh", known);
    shell.args(["-c", line]);
    shell
}

/// cmd has quoting rules of its own. With /S it removes the outer quotes, and leaves the rest as written.
#[cfg(windows)]
pub(crate) fn shell(line: &str, known: &Secrets) -> Command {
    use std::os::windows::process::CommandExt;
    let mut shell = command("cmd", known);
    shell.raw_arg(format!("/D /S /C \"{line}\""));

    // Or an op.cmd in the working folder would be asked for the secret.
    shell.env("NoDefaultCurrentDirectoryInExePath", "1");
    shell
}

/// For a program that outlives us. On Unix it leaves the terminal by itself, and inherits only what it is given.
#[cfg(unix)]
pub(crate) fn spawn_detached(command: &mut Command) -> std::io::Result<std::process::Child> {
    command.spawn()
}
