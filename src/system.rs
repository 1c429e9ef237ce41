//! The clock, the source of randomness, signals, and the environment.

use crate::credential::unix_seconds;
use crate::{Error, Result};
use std::time::SystemTime;

pub(crate) fn now() -> i64 {
    unix_seconds(SystemTime::now())
}

pub(crate) fn random_hex<const BYTES: usize>() -> Result<String> {
    let mut bytes = zeroize::Zeroizing::new([0; BYTES]);
    getrandom::fill(&mut *bytes)
        .map_err(|error| Error::outside(format!("the system gave no random bytes: {error}"), "try again"))?;
    Ok(base16ct::lower::encode_string(&*bytes))
}

/// A variable that is set and not empty.
pub(crate) fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Calls `handle`, on a thread of its own, instead of ending the process.
#[cfg(unix)]
pub(crate) fn on_ending_signal(handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])
        .map_err(|error| Error::outside(format!("signals cannot be caught: {error}"), "try again"))?;
    std::thread::spawn(move || signals.forever().for_each(|signal| handle(signal as u8)));
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn on_ending_signal(_handle: impl Fn(u8) + Send + 'static) -> Result<()> {
    Ok(())
}
