//! On Windows, the console tells the command of Ctrl-C itself, and an exit code has 32 bits.

use super::ending::{Ending, failed_to_start};
use crate::Result;
use crate::app::cli::console;
use crate::app::cli::context::Exit;
use crate::app::os;
use crate::app::workflow::run::Job;
use std::process::Command;

/// Windows cannot replace a process, so this one waits.
pub(in crate::app::cli) fn become_command(mut command: Command) -> Exit {
    let run = |()| command.status().map_err(|error| failed_to_start(command.get_program(), &error));
    pass_on(outlive_ctrl_c().and_then(run))
}

pub(in crate::app::cli) struct Foreground;

impl Foreground {
    pub fn new() -> Result<Self> {
        Ok(Self)
    }

    /// Only the command itself is waited for here.
    pub(super) fn waker(&self) -> impl Fn() + Send + Sync + use<> {
        || {}
    }

    pub(super) fn supervise(self, job: Job) -> Ending {
        outlive_ctrl_c()?;

        let program = job.command.get_program().to_owned();
        job.start().and_then(|running| running.wait()).map_err(|error| failed_to_start(&program, &error))
    }
}

/// The command may need the gateway while it cleans up, and the prompt must not come back before it ends.
fn outlive_ctrl_c() -> Result<(), Exit> {
    os::on_ending_signal(|_| {}).map_err(|error| {
        console::report(error.first());
        Exit::OUTSIDE_FAILURE
    })
}

/// Ends this process as the command ended.
pub(in crate::app::cli) fn pass_on(ending: Ending) -> Exit {
    match ending {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(exit) => exit,
    }
}
