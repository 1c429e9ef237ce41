//! Signals, as messages.

use crate::app::tui::message::{Exit, Message};
use std::io;

#[cfg(unix)]
pub(super) fn watch(deliver: impl Fn(Message) + Send + 'static) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};

    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            match signal {
                SIGWINCH => deliver(Message::Resized),
                SIGTSTP => deliver(Message::AskedToSuspend),
                _ => {
                    deliver(Message::Ended(Exit::Signal(signal as u8)));
                    std::thread::spawn(super::terminal::keep_unblocked);
                }
            }
        }
    });
    Ok(())
}

/// In raw mode Ctrl-C is a key, but Ctrl-Break is not.
#[cfg(windows)]
pub(super) fn watch(deliver: impl Fn(Message) + Send + 'static) -> io::Result<()> {
    crate::app::os::on_ending_signal(move |signal| deliver(Message::Ended(Exit::Signal(signal))))
        .map_err(io::Error::other)
}
