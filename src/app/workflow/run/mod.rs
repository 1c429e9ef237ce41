//! Runs a command whose credentials are renewed for as long as it lasts.

mod aws_config;
mod environment;
#[cfg(all(test, unix))]
mod tests;
mod unfit;

pub(crate) use environment::{give_credential, lines_for_this_shell};

use crate::app::gateway::{Exchange, Gateway, ServedPolicy, refresh};
use crate::app::os::process::{self, Process};
use crate::app::parent::minter::Minter;
use crate::app::parent::renewal::Renewal;
use crate::policy::Grant;
use crate::{Error, Finding, Result};
use std::io;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use tempfile::TempDir;

pub(crate) enum Event<'a> {
    /// A warning about a mint, or about the command's settings.
    Remark(&'a Finding),
    /// What became of a request to the gateway. The client hears of it afterwards.
    Request(&'a Exchange),
    /// The command has ended, and [`Running::wait`] says how.
    Ended,
}

/// It is called on several threads, and holds up the request that it hears of.
pub(crate) type Listener = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// One policy's credentials.
pub(crate) struct Supply {
    /// What messages call the policy.
    pub name: String,
    pub minter: Minter,
    pub grant: Grant,
}

/// A command with its first credentials minted and its server listening. Dropping it stops both.
pub(crate) struct Job {
    pub command: Command,
    listener: Listener,
    renewals: Vec<Arc<Renewal>>,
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

        let mut policies = Vec::new();
        for Supply { name, minter, grant } in supplies {
            policies.push(ServedPolicy::new(name, job.renew(minter, grant)?)?);
        }
        let gateway = Gateway::start(policies, Box::new(move |exchange| listener(Event::Request(exchange))))?;

        environment::give_gateway(&mut job.command, &gateway);
        job.gateway = Some(gateway);
        Ok(job)
    }

    /// The command asks for fresh credentials, by the AWS container protocol.
    pub fn refreshed(
        command: Command,
        Supply { minter, grant, .. }: Supply,
        listener: Listener,
    ) -> Result<Self> {
        let mut job = Self::new(command, Arc::clone(&listener))?;
        let renewal = job.renew(minter, grant)?;
        give_credential(&mut job.command, &*renewal.current()?);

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
        Ok(Self { command, listener, renewals: Vec::new(), gateway: None, refresh: None })
    }

    fn renew(&mut self, minter: Minter, grant: Grant) -> Result<Arc<Renewal>> {
        let listener = Arc::clone(&self.listener);
        let renewal = Renewal::start(minter, grant, Box::new(move |remark| listener(Event::Remark(remark))))?;

        self.renewals.push(Arc::clone(&renewal));
        Ok(renewal)
    }

    pub fn start(mut self) -> io::Result<Running> {
        let listener = Arc::clone(&self.listener);
        let process = Process::start(&mut self.command, move || listener(Event::Ended))?;
        Ok(Running { process, _job: self })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.renewals.iter().for_each(|renewal| renewal.stop());
    }
}

impl Running {
    /// Waits for the command to end, and then stops what served it.
    pub fn wait(self) -> io::Result<ExitStatus> {
        self.process.wait()
    }
}
