//! Runs a command whose credentials are renewed for as long as it lasts.

mod aws_config;
mod environment;
#[cfg(all(test, unix))]
mod tests;
mod unfit;

pub(crate) use environment::{give_credential, lines_for_this_shell};

use super::gate::{Entrance, Gate, Offer};
use super::supply::{Event, Listener, Supplied, Supply};
use crate::app::gateway::{Listening, LocalKeys, refresh};
use crate::app::os::process::{self, Process};
use crate::{Error, Result};
use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use tempfile::TempDir;

/// A command with its first credentials minted and its server listening. Dropping it stops both.
pub(crate) struct Job {
    pub command: Command,
    listener: Listener,
    source: Source,
}

/// Where the command's credentials come from.
enum Source {
    Gate(Gate),
    Refresh { _supplied: Supplied, endpoint: refresh::Endpoint, _folder: Option<TempDir> },
}

/// Dropping it ends the command, and then its job.
pub(crate) struct Running {
    pub process: Process,
    _source: Source,
}

impl Job {
    /// The command's requests are signed on loopback.
    pub fn behind_gateway(command: Command, offer: Offer, listener: Listener) -> Result<Self> {
        Self::behind(command, listener, |entrance, listener| Gate::new(offer, entrance, listener))
    }

    pub(super) fn behind(
        mut command: Command,
        listener: Listener,
        gate: impl FnOnce(Entrance, &Listener) -> Result<Gate>,
    ) -> Result<Self> {
        hide_memory()?;
        let (listening, keys) = (Listening::on_loopback()?, LocalKeys::random()?);
        environment::give_gateway(&mut command, &keys, listening.port);

        let gate = gate(Entrance { listening, keys, answers_health_checks: false }, &listener)?;
        Ok(Self { command, listener, source: Source::Gate(gate) })
    }

    /// The command asks for fresh credentials, by the AWS container protocol.
    pub fn refreshed(mut command: Command, supply: Supply, listener: Listener) -> Result<Self> {
        hide_memory()?;

        let supplied = supply.start(&listener)?;
        give_credential(&mut command, &supplied.renewal.current()?.credential);
        let endpoint = refresh::Endpoint::start(Arc::clone(&supplied.renewal))?;

        let mut remarks = Vec::from_iter(unfit::for_refreshing(command.get_program()));
        let folder = environment::give_refresh(&mut command, &endpoint, &mut remarks);
        remarks.iter().for_each(|remark| listener(Event::Remark(remark)));

        Ok(Self {
            command,
            listener,
            source: Source::Refresh { _supplied: supplied, endpoint, _folder: folder },
        })
    }

    pub fn start(self) -> io::Result<Running> {
        self.start_by(|mut command| Ok(((), command.spawn()?))).map(|((), running)| running)
    }

    /// `spawn` may give the command a terminal of its own, which is handed back.
    pub(super) fn start_by<T>(
        self,
        spawn: impl FnOnce(Command) -> io::Result<(T, Child)>,
    ) -> io::Result<(T, Running)> {
        let Self { command, listener, mut source } = self;
        let (terminal, child) = spawn(command)?;
        let process = Process::of(child, move || listener(Event::Ended))?;

        // Only now, so that the command has the limit on files that we were given.
        match &mut source {
            Source::Gate(gate) => gate.gateway.server.open(),
            Source::Refresh { endpoint, .. } => endpoint.open(),
        }

        Ok((terminal, Running { process, _source: source }))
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
