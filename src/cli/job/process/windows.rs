//! On Windows, the console tells the command of Ctrl-C itself.

use super::{Ending, failed_to_start};
use crate::cli::Exit;
use std::process::Command;

pub(in crate::cli) fn become_command(command: Command) -> Exit {
    pass_on(supervise(command))
}

pub(in crate::cli) fn supervise(mut command: Command) -> Ending {
    command.status().map_err(|error| failed_to_start(&command, &error))
}

pub(in crate::cli) fn pass_on(ending: Ending) -> Exit {
    ending.map_or_else(
        |exit| exit,
        |status| Exit(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)),
    )
}
