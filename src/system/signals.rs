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
    let mut signals = signal_hook::iterator::Signals::new(signals)
        .map_err(|error| Error::outside(format!("signals cannot be caught: {error}"), "try again"))?;
    std::thread::spawn(move || signals.forever().for_each(|signal| handle(signal as u8)));
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn on_ending_signal(_handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    Ok(())
}

/// The same for Ctrl-C and `kill` alone, so that `nohup` still works.
#[cfg(unix)]
pub(crate) fn on_stop_signal(handle: impl Fn() + Send + 'static) -> Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    on_signals(&[SIGINT, SIGTERM], move |_| handle())
}

#[cfg(not(unix))]
pub(crate) fn on_stop_signal(_handle: impl Fn() + Send + 'static) -> Result<()> {
    Ok(())
}
