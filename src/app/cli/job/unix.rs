//! On Unix, signals are forwarded, and a death by signal is passed on as one.

use super::ending::{Ending, failed_to_start};
use crate::Result;
use crate::app::cli::context::Exit;
use crate::app::os;
use crate::app::workflow::run::Job;
use rustix::process::{self, Pid};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::{SignalsInfo, exfiltrator::WithOrigin};
use signal_hook::low_level::siginfo::Origin;
use std::io;
use std::process::{Command, ExitStatus};

/// Replaces this process, and with it all that it knows.
pub(in crate::app::cli) fn become_command(mut command: Command) -> Exit {
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    failed_to_start(command.get_program(), &error)
}

/// This process's signals, which it forwards to one job.
pub(in crate::app::cli) struct Foreground(SignalsInfo<WithOrigin>);

impl Foreground {
    pub fn new() -> Result<Self> {
        let no_signals: [i32; 0] = [];
        SignalsInfo::new(no_signals).map(Self).map_err(os::signals_not_caught)
    }

    /// Ends the forwarding.
    pub(super) fn waker(&self) -> impl Fn() + Send + Sync + use<> {
        let signals = self.0.handle();
        move || signals.close()
    }

    pub(super) fn supervise(mut self, job: Job) -> Ending {
        let program = job.command.get_program().to_owned();
        self.forward_to(job).map_err(|error| failed_to_start(&program, &error))
    }

    fn forward_to(&mut self, job: Job) -> io::Result<ExitStatus> {
        // If our caller ignores SIGCHLD and we did too, the child's exit code would be lost.
        self.catch(&[SIGCHLD, SIGTERM, SIGUSR1, SIGUSR2])?;
        let running = job.start()?;
        // Caught only now, so that the child goes on ignoring them where our caller does, as under nohup.
        self.catch(&[SIGINT, SIGQUIT, SIGHUP])?;

        for origin in self.0.forever().filter(is_for_us_alone) {
            running.process.signal(origin.signal);
        }
        running.wait()
    }

    fn catch(&self, signals: &[i32]) -> io::Result<()> {
        signals.iter().try_for_each(|&signal| self.0.add_signal(signal))
    }
}

/// The terminal sends Ctrl-C and Ctrl-\ to the child itself, which must not get them twice.
fn is_for_us_alone(origin: &Origin) -> bool {
    let sender = origin.process.and_then(|sender| Pid::from_raw(sender.pid));
    match (origin.signal, sender) {
        (SIGCHLD, _) | (SIGINT | SIGQUIT, None) => false,
        (SIGINT | SIGQUIT, Some(sender)) => cfg!(target_os = "linux") || !may_be_the_terminal(sender),
        _ => true,
    }
}

/// Linux names no sender for a key. macOS names the terminal program, which is outside our session.
fn may_be_the_terminal(sender: Pid) -> bool {
    let foreground = std::fs::File::open("/dev/tty").map(rustix::termios::tcgetpgrp);
    let is_in_foreground = matches!(foreground, Ok(Ok(group)) if group == process::getpgrp());

    is_in_foreground && process::getsid(Some(sender)) != process::getsid(None)
}

/// Ends this process as the command ended.
pub(in crate::app::cli) fn pass_on(ending: Ending) -> Exit {
    use std::os::unix::process::ExitStatusExt;

    let status = match ending {
        Ok(status) => status,
        Err(exit) => return exit,
    };
    if let Some(signal) = status.signal() {
        // If this returns, the exit code says the same.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    Exit(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8)
}
