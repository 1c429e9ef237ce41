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
use std::process::{Command, ExitStatus};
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
    _job: Job,
}

impl Job {
    /// The command's requests are signed on loopback.
    pub fn behind_gateway(mut command: Command, offer: Offer, listener: Listener) -> Result<Self> {
        hide_memory()?;

        let (listening, keys) = (Listening::on_loopback()?, LocalKeys::random()?);
        environment::give_gateway(&mut command, &keys, listening.port);

        let gate = Gate::new(offer, Entrance { listening, keys, answers_health_checks: false }, &listener)?;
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

    pub fn start(mut self) -> io::Result<Running> {
        let listener = Arc::clone(&self.listener);
        let process = Process::start(&mut self.command, move || listener(Event::Ended))?;

        // Only now, so that the command has the limit on files that we were given.
        match &mut self.source {
            Source::Gate(gate) => gate.gateway.server.open(),
            Source::Refresh { endpoint, .. } => endpoint.open(),
        }
        Ok(Running { process, _job: self })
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
