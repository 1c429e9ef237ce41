//! On Unix, signals are forwarded, and a death by signal is passed on as one.

use super::{Ending, failed_to_start};
use crate::cli::Exit;
use std::process::Command;

/// Replaces this process, so that nothing stands between the command and its caller.
pub(in crate::cli) fn become_command(mut command: Command) -> Exit {
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    failed_to_start(&command, &error)
}

pub(in crate::cli) fn supervise(mut command: Command) -> Ending {
    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    use signal_hook::iterator::{SignalsInfo, exfiltrator::WithOrigin};

    // Keeps the child, unless it is root, from reading the parent's secret out of /proc.
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable)
    {
        let message = format!("the parent's secret cannot be hidden from the command: {error}");
        crate::cli::console::report(
            &crate::Finding::error(message).fix("use exec without --gateway or --refresh"),
        );
        return Err(Exit::OUTSIDE_FAILURE);
    }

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

        // The terminal sends Ctrl-C and Ctrl-\ to the child itself, which must not get them twice.
        let is_for_us_alone =
            |signal, from_process: bool| signal != SIGCHLD && (from_process || signal == SIGHUP);
        for origin in signals.wait().filter(|origin| is_for_us_alone(origin.signal, origin.process.is_some()))
        {
            if let Some(signal) = Signal::from_named_raw(origin.signal) {
                // It fails only if the child has just ended.
                let _ = kill_process(Pid::from_child(&child), signal);
            }
        }
    }
}

/// Ends this process as the command ended.
pub(in crate::cli) fn pass_on(ending: Ending) -> Exit {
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
