//! A job behind the gateway that a person attends: they see its terminal and its requests, and decide on those that wait.

mod groups;
mod monitor;

pub(crate) use groups::{Fate, Group, GroupId};
pub(crate) use monitor::{Monitor, Overview};

use super::gate::Gate;
use super::mint;
use super::run::{Job, Running};
use super::supply::{Listener, Supply};
use crate::app::mint::following::FollowedParent;
use crate::app::mint::minter::Issuer;
use crate::app::os::hosting::{Host, Size};
use crate::app::os::process_group::{Ending, ProcessGroup};
use crate::app::os::{Cancel, child};
use crate::app::store::Store;
use crate::app::store::history::{Destination, Way};
use crate::text::quoted;
use crate::{Error, Result};
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::Duration;

/// For a program to put its work in order, once it has been asked to end.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
pub(crate) struct RunOrder {
    pub issuer: Issuer,
    /// For the platform's shell. Empty for the operator's own shell.
    pub line: String,
    pub monitor: Arc<Monitor>,
    pub size: Size,
}

pub(crate) struct AttendedJob {
    pub host: Host,
    running: Running,
    monitor: Arc<Monitor>,
    is_shell: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Finish {
    pub status: ExitStatus,
    /// r2mint ended the command.
    pub was_stopped: bool,
    /// The processes that outlived the command, and were ended after it.
    pub left_behind: usize,
    /// One of them, or the command, did not heed the request to end.
    pub was_killed: bool,
}

impl AttendedJob {
    /// Nothing is minted until a request is allowed.
    pub fn start(store: &Store, RunOrder { mut issuer, line, monitor, size }: RunOrder) -> Result<Self> {
        let (secrets, is_shell) = (issuer.account.secrets(), line.is_empty());
        if secrets.are_in(&line) {
            return Err(Error::new(
                "the command holds the parent's secret or API token",
                "it needs neither: take it out",
            ));
        }
        let command = if is_shell {
            child::command(child::users_shell(), &secrets)
        } else {
            child::shell(&line, &secrets)
        };
        let program = quoted(&command.get_program().to_string_lossy());

        let first_word = if is_shell { command.get_program() } else { line.as_ref() };
        issuer.destination = Some(Destination::to_program(Way::Gateway, first_word));

        let parent = FollowedParent::fixed(store, issuer.account.clone(), issuer.via);
        let account = issuer.account.clone();
        let minter = mint::minter(store, issuer, Cancel::default())?;

        let hearer = Arc::clone(&monitor);
        let listener: Listener = Arc::new(move |event| hearer.hear(&event));
        let job = Job::behind(command, &account, listener, |listen, listener| {
            let supply = Supply { name: "the policy".into(), minter, parent, grants: Vec::new() };
            Gate::new(vec![supply], Some(Arc::clone(&monitor.room)), listen, listener)
        })?;

        match job.start_by(|command| Host::spawn(command, size)) {
            Ok((host, running)) => Ok(Self { host, running, monitor, is_shell }),
            Err(error) => {
                Err(Error::new(format!("cannot run {program}: {error}"), "check its name, its mode and PATH"))
            }
        }
    }

    pub fn has_ended(&self) -> bool {
        self.running.process.has_ended()
    }

    /// Ends whatever still runs, and then the gateway. The host still has the last of the output.
    pub fn finish(self) -> (Host, Result<Finish>) {
        let group = ProcessGroup(self.running.process.id());
        let was_stopped = !self.has_ended();
        let left_behind = if was_stopped { 0 } else { group.size() };

        // What the policy allows still passes, so that an upload can be aborted.
        self.monitor.room.set_refusing_all(true);
        if was_stopped || left_behind > 0 {
            group.end(if self.is_shell && was_stopped { Ending::HangUp } else { Ending::Terminate });
        }

        let was_killed = !group.is_gone_within(GRACE);
        if was_killed {
            group.end(Ending::Kill);
        }

        let outcome = match self.running.process.end() {
            Ok(status) => Ok(Finish { status, was_stopped, left_behind, was_killed }),
            Err(error) => Err(Error::outside(
                format!("the command could not be ended: {error}"),
                "end it by hand; its gateway is closed",
            )),
        };
        (self.host, outcome)
    }
}
