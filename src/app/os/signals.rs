//! Requests to end, caught so that work can be put in order first.

use crate::{Error, Result};

/// Calls `handle`, on a thread of its own, instead of ending the process.
#[cfg(unix)]
pub(crate) fn on_ending_signal(handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    on_signals(&[SIGHUP, SIGINT, SIGQUIT, SIGTERM], handle)
}

#[cfg(unix)]
fn on_signals(signals: &[i32], handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    let mut signals = signal_hook::iterator::Signals::new(signals).map_err(signals_not_caught)?;
    std::thread::spawn(move || signals.forever().for_each(|signal| handle(signal as u8)));
    Ok(())
}

/// Ctrl-C and Ctrl-Break both count as SIGINT. The last handler that was given gets them.
#[cfg(windows)]
pub(crate) fn on_ending_signal(handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    use std::sync::Mutex;

    type Handler = Box<dyn Fn(u8) + Send>;
    const SIGINT: u8 = 2;
    static HANDLER: Mutex<Option<Handler>> = Mutex::new(None);

    let current = || super::locked(&HANDLER);
    if current().replace(Box::new(handle)).is_some() {
        return Ok(());
    }
    ctrlc::set_handler(move || current().iter().for_each(|handle| handle(SIGINT))).map_err(signals_not_caught)
}

/// The same for Ctrl-C and `kill` alone, so that `nohup` still works.
#[cfg(unix)]
pub(crate) fn on_stop_signal(handle: impl Fn() + Send + 'static) -> Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    on_signals(&[SIGINT, SIGTERM], move |_| handle())
}

#[cfg(windows)]
pub(crate) fn on_stop_signal(handle: impl Fn() + Send + 'static) -> Result<()> {
    on_ending_signal(move |_| handle())
}

/// For a server, which service managers send SIGHUP to make it read its files.
pub(crate) fn outlive_hangups() -> Result<()> {
    #[cfg(unix)]
    on_signals(&[signal_hook::consts::SIGHUP], |_| {})?;
    Ok(())
}

pub(crate) fn signals_not_caught(cause: impl std::fmt::Display) -> Error {
    Error::outside(format!("signals cannot be caught: {cause}"), "try again")
}
