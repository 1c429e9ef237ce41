//! The operating system: processes, signals, the clock, the clipboard, randomness and the environment.

mod cancel;
pub(crate) mod child;
pub(crate) mod clipboard;
pub(crate) mod editor;
mod file_limit;
pub(crate) mod files;
pub(crate) mod git;
pub(crate) mod hosting;
pub(crate) mod known_secrets;
pub(crate) mod log_writer;
mod operator;
pub(crate) mod process;
pub(crate) mod process_group;
mod signals;

pub(crate) use cancel::Cancel;
pub(crate) use file_limit::RaisedLimit;
pub(crate) use operator::{Operator, host};
#[cfg(unix)]
pub(crate) use signals::signals_not_caught;
pub(crate) use signals::{on_ending_signal, on_stop_signal, outlive_hangups};

use crate::credential::unix_seconds;
use crate::{Error, Result};
use std::sync::{Mutex, MutexGuard, PoisonError};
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

/// A thread that nobody waits for.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let started = std::thread::Builder::new().spawn(work);
    started.map(drop).map_err(|error| Error::outside(format!("cannot start a thread: {error}"), "try again"))
}

/// Every change under one of our locks is whole, so a panic on another thread cannot have spoilt the value.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
