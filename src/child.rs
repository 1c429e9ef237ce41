//! The one way to start another program, so that none inherits the parent's secret or API token.

use crate::credential::environment::{self, KEY_PAIRS, SECRET_VARIABLES};
use crate::secret::{Secret, Secrets};
use std::ffi::OsStr;
use std::process::Command;

/// A command whose environment lacks the parent's variables, and any other that holds one of `known`.
pub(crate) fn command(program: impl AsRef<OsStr>, known: &Secrets) -> Command {
    let secrets = environment::secrets().and(known.iter());

    let mut command = Command::new(program);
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

/// A command line that the operator wrote, run by the platform's shell.
pub(crate) fn shell(line: &str, known: &Secrets) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut shell = command(program, known);
    shell.args([flag, line]);
    shell
}
