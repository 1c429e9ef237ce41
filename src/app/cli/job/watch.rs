//! Waits beside a command that holds one credential, to say when that has expired.
//!
//! r2mint starts itself anew for this, so that no process keeps the parent's secret while the command runs.

use super::{Foreground, pass_on};
use crate::app::cli::{Exit, console};
use crate::app::formats::notation::to_the_minute;
use crate::app::os::{self, child, known_secrets::Secrets};
use crate::app::workflow::run::Job;
use crate::app::workflow::supply::Event;
use crate::credential::Credential;
use crate::{Error, Finding, Result};
use std::ffi::OsString;
use std::process::Command;
use std::sync::{Arc, Once};
use std::time::Duration;

pub(in crate::app::cli) const ARGUMENT: &str = "__watch";

/// This program, which will run the program and arguments that are added to it.
pub(in crate::app::cli) fn watcher(credential: &Credential, secrets: &Secrets) -> Result<Command> {
    let program = std::env::current_exe().map_err(|error| {
        Error::outside(format!("r2mint cannot find its own file: {error}"), "use --gateway, which needs none")
    })?;
    let mut command = child::command(program, secrets);
    command.args([ARGUMENT, &credential.expires_at.to_string(), credential.endpoint()]);
    Ok(command)
}

/// `words` are what follows [`ARGUMENT`].
pub(in crate::app::cli) fn run(words: &[OsString]) -> Result<Exit> {
    let misuse = || Error::new(format!("{ARGUMENT} is for r2mint's own use"), "use r2mint exec");
    let [end, endpoint, program, arguments @ ..] = words else { return Err(misuse()) };
    let expires_at: i64 = end.to_string_lossy().parse().map_err(|_| misuse())?;
    let mut command = child::inheriting(program);
    command.args(arguments);

    let foreground = Foreground::new()?;
    let wake = foreground.waker();
    let job =
        Job::with_credential(command, &endpoint.to_string_lossy(), Arc::new(move |_: Event<'_>| wake()));

    // By the clock, since a sleep does not count the time that the machine is suspended.
    std::thread::spawn(move || {
        while !report_expiry(expires_at) {
            std::thread::sleep(Duration::from_millis(250));
        }
    });
    let ending = foreground.supervise(job);
    report_expiry(expires_at);
    Ok(pass_on(ending))
}

/// Says it once. `false` while the credential lives.
fn report_expiry(expires_at: i64) -> bool {
    static REPORTED: Once = Once::new();

    let has_expired = os::now() >= expires_at;
    if has_expired {
        let end = to_the_minute(expires_at);
        let message =
            format!("the command's credential expired at {end} UTC, so R2 now answers SignatureDoesNotMatch");
        let help = "run it with r2mint exec --gateway, which renews the credential for as long as it lasts";
        REPORTED.call_once(|| console::report(&Finding::warning(message).fix(help)));
    }
    has_expired
}
