//! Runs a command whose credentials are renewed for as long as it lasts.

mod aws_config;
mod environment;
#[cfg(all(test, unix))]
mod tests;
mod unfit;

pub(crate) use environment::{give_credential, lines_for_this_shell};

use super::supply::{Event, Listener, Supplied, Supply};
use crate::app::gateway::{Gateway, refresh};
use crate::app::os::process::{self, Process};
use crate::app::parent::renewal::Renewal;
use crate::{Error, Result};
use std::io;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use tempfile::TempDir;

/// A command with its first credentials minted and its server listening. Dropping it stops both.
pub(crate) struct Job {
    pub command: Command,
    listener: Listener,
    supplied: Vec<Supplied>,
    gateway: Option<Gateway>,
    refresh: Option<(refresh::Endpoint, Option<TempDir>)>,
}

/// Dropping it ends the command, and then its job.
pub(crate) struct Running {
    pub process: Process,
    _job: Job,
}

impl Job {
    /// The command's requests are signed on loopback, under the first policy that allows each.
    pub fn behind_gateway(command: Command, supplies: Vec<Supply>, listener: Listener) -> Result<Self> {
        let mut job = Self::new(command, Arc::clone(&listener))?;

        for supply in supplies {
            job.renew(supply)?;
        }
        let policies: Vec<_> = job.supplied.iter().map(|one| (one.name.as_str(), &one.renewal)).collect();
        let gateway =
            Gateway::start(&policies, Box::new(move |exchange| listener(Event::Request(exchange))))?;

        environment::give_gateway(&mut job.command, &gateway);
        job.gateway = Some(gateway);
        Ok(job)
    }

    /// The command asks for fresh credentials, by the AWS container protocol.
    pub fn refreshed(command: Command, supply: Supply, listener: Listener) -> Result<Self> {
        let mut job = Self::new(command, Arc::clone(&listener))?;
        let renewal = job.renew(supply)?;
        give_credential(&mut job.command, &renewal.current()?.credential);

        let (endpoint, mut remarks) = (refresh::Endpoint::start(renewal)?, Vec::new());
        remarks.extend(unfit::for_refreshing(job.command.get_program()));
        let folder = environment::give_refresh(&mut job.command, &endpoint, &mut remarks);
        remarks.iter().for_each(|remark| listener(Event::Remark(remark)));

        job.refresh = Some((endpoint, folder));
        Ok(job)
    }

    fn new(command: Command, listener: Listener) -> Result<Self> {
        process::hide_memory().map_err(|error| {
            let message = format!("the parent's secret cannot be hidden from the command: {error}");
            Error::outside(message, "give the command one credential, which is not renewed")
        })?;
        Ok(Self { command, listener, supplied: Vec::new(), gateway: None, refresh: None })
    }

    fn renew(&mut self, supply: Supply) -> Result<Arc<Renewal>> {
        let supplied = supply.start(&self.listener)?;
        let renewal = Arc::clone(&supplied.renewal);

        self.supplied.push(supplied);
        Ok(renewal)
    }

    pub fn start(mut self) -> io::Result<Running> {
        let listener = Arc::clone(&self.listener);
        let process = Process::start(&mut self.command, move || listener(Event::Ended))?;

        // Only now, so that the command has the limit on files that we were given.
        self.gateway.iter_mut().for_each(Gateway::open);
        self.refresh.iter_mut().for_each(|(endpoint, _)| endpoint.open());
        Ok(Running { process, _job: self })
    }
}

impl Running {
    /// Waits for the command to end, and then stops what served it.
    pub fn wait(self) -> io::Result<ExitStatus> {
        self.process.wait()
    }
}
