//! Runs a command with one credential, or behind a gateway, which signs its requests for as long as it lasts.

mod client_files;
mod environment;
mod own_keys;
#[cfg(all(test, unix))]
mod tests;

pub(crate) use environment::{give_credential, lines_for_this_shell};

use super::gate::{Gate, Listen};
use super::supply::{Event, Listener};
use crate::app::gateway::{Listening, LocalKeys};
use crate::app::os::process::{self, Process};
use crate::app::parent::Account;
use crate::app::workflow::supply::Supply;
use crate::{Error, Result};
use client_files::ClientFiles;
use std::io;
use std::process::{Child, Command, ExitStatus};

/// A command with its first credentials minted and its server listening. Dropping it stops both.
pub(crate) struct Job {
    pub command: Command,
    listener: Listener,
    /// `None` if the command holds its credential itself.
    gate: Option<Gate>,
    files: Option<ClientFiles>,
}

/// Dropping it ends the command, and then its job.
pub(crate) struct Running {
    pub process: Process,
    _gate: Option<Gate>,
    _files: Option<ClientFiles>,
}

impl Job {
    /// [`give_credential`] has set its variables, for that endpoint.
    pub fn with_credential(mut command: Command, endpoint: &str, listener: Listener) -> Self {
        let files = ClientFiles::give(&mut command, endpoint);
        Self { command, listener, gate: None, files: Some(files) }
    }

    /// It gets nothing from r2mint but its variables.
    pub(super) fn as_it_is(command: Command, listener: Listener) -> Self {
        Self { command, listener, gate: None, files: None }
    }

    /// The command's requests are signed on loopback.
    pub fn behind_gateway(command: Command, supplies: Vec<Supply>, listener: Listener) -> Result<Self> {
        let account = supplies.first().expect("a job has a policy").minter.account.clone();
        Self::behind(command, &account, listener, |listen, listener| {
            Gate::new(supplies, None, listen, listener)
        })
    }

    pub(super) fn behind(
        mut command: Command,
        account: &Account,
        listener: Listener,
        gate: impl FnOnce(Listen, &Listener) -> Result<Gate>,
    ) -> Result<Self> {
        hide_memory()?;
        let (listening, keys) = (Listening::on_loopback()?, LocalKeys::random()?);
        environment::give_gateway(&mut command, &keys, listening.port, account);
        let files = ClientFiles::give(&mut command, &format!("http://127.0.0.1:{}", listening.port));

        let gate = gate(Listen { listening, keys, answers_health_checks: false }, &listener)?;
        Ok(Self { command, listener, gate: Some(gate), files: Some(files) })
    }

    pub fn start(self) -> io::Result<Running> {
        self.start_by(|mut command| Ok(((), command.spawn()?))).map(|((), running)| running)
    }

    /// `spawn` may give the command a terminal of its own, which is handed back.
    pub(super) fn start_by<T>(
        self,
        spawn: impl FnOnce(Command) -> io::Result<(T, Child)>,
    ) -> io::Result<(T, Running)> {
        let Self { command, listener, mut gate, files } = self;
        let (terminal, child) = spawn(command)?;
        let process = Process::of(child, move || listener(Event::Ended))?;

        // Only now, so that the command has the limit on files that we were given.
        gate.iter_mut().for_each(|gate| gate.gateway.server.open());
        Ok((terminal, Running { process, _gate: gate, _files: files }))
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
