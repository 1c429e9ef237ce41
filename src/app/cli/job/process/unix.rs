//! On Unix, signals are forwarded, and a death by signal is passed on as one.

use super::{Ending, failed_to_start};
use crate::app::cli::Exit;
use rustix::process::{self, Pid, Signal};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::{SignalsInfo, exfiltrator::WithOrigin};
use signal_hook::low_level::siginfo::Origin;
use std::process::Command;

/// Replaces this process, so that nothing stands between the command and its caller.
pub(in crate::app::cli) fn become_command(mut command: Command) -> Exit {
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    failed_to_start(&command, &error)
}

pub(in crate::app::cli) fn supervise(mut command: Command) -> Ending {
    #[cfg(target_os = "linux")]
    hide_from_child()?;

    let started = SignalsInfo::<WithOrigin>::new([SIGCHLD, SIGTERM, SIGUSR1, SIGUSR2]).and_then(|signals| {
        let child = command.spawn()?;
        // Caught only now, so that the child goes on ignoring them where our caller does, as under nohup.
        [SIGINT, SIGQUIT, SIGHUP].into_iter().try_for_each(|signal| signals.add_signal(signal))?;
        Ok((child, signals))
    });
    let (mut child, mut signals) = started.map_err(|error| failed_to_start(&command, &error))?;

    loop {
        if let Some(status) = child.try_wait().map_err(|error| failed_to_start(&command, &error))? {
            return Ok(status);
        }

        for origin in signals.wait().filter(is_for_us_alone) {
            if let Some(signal) = Signal::from_named_raw(origin.signal) {
                // It fails only if the child has just ended.
                let _ = process::kill_process(Pid::from_child(&child), signal);
            }
        }
    }
}

/// Keeps the child, unless it is root, from reading the parent's secret out of /proc.
#[cfg(target_os = "linux")]
fn hide_from_child() -> Result<(), Exit> {
    process::set_dumpable_behavior(process::DumpableBehavior::NotDumpable).map_err(|error| {
        let message = format!("the parent's secret cannot be hidden from the command: {error}");
        let finding = crate::Finding::error(message).fix("use exec without --gateway or --refresh");
        crate::app::cli::console::report(&finding);
        Exit::OUTSIDE_FAILURE
    })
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
