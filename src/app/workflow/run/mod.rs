//! Runs a command behind a gateway, which signs its requests for as long as it lasts.

mod environment;
#[cfg(all(test, unix))]
mod tests;

pub(crate) use environment::{give_credential, lines_for_this_shell};

use super::gate::{Gate, Listen, Offer};
use super::supply::{Event, Listener};
use crate::app::gateway::{Listening, LocalKeys};
use crate::app::os::process::{self, Process};
use crate::{Error, Result};
use std::io;
use std::process::{Child, Command, ExitStatus};

/// A command with its first credentials minted and its server listening. Dropping it stops both.
pub(crate) struct Job {
    pub command: Command,
    listener: Listener,
    gate: Gate,
}

/// Dropping it ends the command, and then its job.
pub(crate) struct Running {
    pub process: Process,
    _gate: Gate,
}

impl Job {
    /// The command's requests are signed on loopback.
    pub fn behind_gateway(command: Command, offer: Offer, listener: Listener) -> Result<Self> {
        Self::behind(command, listener, |listen, listener| Gate::new(offer, listen, listener))
    }

    pub(super) fn behind(
        mut command: Command,
        listener: Listener,
        gate: impl FnOnce(Listen, &Listener) -> Result<Gate>,
    ) -> Result<Self> {
        hide_memory()?;
        let (listening, keys) = (Listening::on_loopback()?, LocalKeys::random()?);
        environment::give_gateway(&mut command, &keys, listening.port);

        let gate = gate(Listen { listening, keys, answers_health_checks: false }, &listener)?;
        Ok(Self { command, listener, gate })
    }

    pub fn start(self) -> io::Result<Running> {
        self.start_by(|mut command| Ok(((), command.spawn()?))).map(|((), running)| running)
    }

    /// `spawn` may give the command a terminal of its own, which is handed back.
    pub(super) fn start_by<T>(
        self,
        spawn: impl FnOnce(Command) -> io::Result<(T, Child)>,
    ) -> io::Result<(T, Running)> {
        let Self { command, listener, mut gate } = self;
        let (terminal, child) = spawn(command)?;
        let process = Process::of(child, move || listener(Event::Ended))?;

        // Only now, so that the command has the limit on files that we were given.
        gate.gateway.server.open();
        Ok((terminal, Running { process, _gate: gate }))
    }
}

impl Running {
    /// Waits for the command to end, and then stops what served it.
    pub fn wait(self) -> io::Result<ExitStatus> {
        self.process.wait()
    }
}

fn hide_memory() -> Result<()> {
    process::hide_memory().map_err(|error| {
        let message = format!("the parent's secret cannot be hidden from the command: {error}");
        Error::outside(message, "give the command one credential, which is not renewed")
    })
}
