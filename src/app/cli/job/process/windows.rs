//! On Windows, the console tells the command of Ctrl-C itself, and an exit code has 32 bits.

use super::{Ending, failed_to_start};
use crate::app::cli::{Exit, console};
use crate::app::os;
use std::process::Command;

/// Windows cannot replace a process, so this one waits.
pub(in crate::app::cli) fn become_command(command: Command) -> Exit {
    pass_on(supervise(command))
}

pub(in crate::app::cli) fn supervise(mut command: Command) -> Ending {
    // The command may need the gateway while it cleans up, and the prompt must not come back before it ends.
    if let Err(error) = os::on_ending_signal(|_| {}) {
        console::report(error.first());
        return Err(Exit::OUTSIDE_FAILURE);
    }
    command.status().map_err(|error| failed_to_start(&command, &error))
}

/// Ends this process as the command ended.
pub(in crate::app::cli) fn pass_on(ending: Ending) -> Exit {
    match ending {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(exit) => exit,
    }
}
