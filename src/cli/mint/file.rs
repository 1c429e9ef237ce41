//! `--output` and `--watch`. The file is replaced in one step, so a reader never sees half of it.

use crate::cli::console;
use crate::credential::Credential;
use crate::explain::Output;
use crate::export::Format;
use crate::known_secrets::Secrets;
use crate::minter::Minter;
use crate::policy::Grant;
use crate::renewal::Renewal;
use crate::secret::Secret;
use crate::store::files::{self, Access, shown};
use crate::text::{self, quoted};
use crate::{Error, Finding, Result, system};
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The clock is looked at this often, since the machine may sleep through any longer wait.
const INTERVAL: Duration = Duration::from_millis(250);

pub(super) fn write(path: &Path, text: &Secret) -> Result<()> {
    files::write(path, text.expose().as_bytes(), Access::Private)
}

/// The whole file is replaced, so it must not be where the parent's keys or other profiles are kept.
pub(super) fn refuse_loss(path: &Path, output: Output, name: Option<&str>, secrets: &Secrets) -> Result<()> {
    // Anything but an ordinary file is refused by the write.
    if !path.is_file() {
        return Ok(());
    }
    let bytes =
        files::read_if_present(path).map_err(|error| error.in_file(&shown(path)))?.unwrap_or_default();
    let old = text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned().into());

    let help = "write to a file of its own; nothing was changed";
    if secrets.are_in(&old) {
        return Err(Error::new(
            format!("{} holds the parent's secret, which would be lost", shown(path)),
            help,
        ));
    }

    let has_sections = matches!(output, Output::Format(Format::AwsProfile | Format::Rclone));
    let mut sections = old.lines().filter_map(|line| line.trim().strip_prefix('[')?.split(']').next());
    match sections.find(|section| section.trim_start_matches("profile ") != name.unwrap_or("r2")) {
        Some(other) if has_sections => Err(Error::new(
            format!("{} also holds {}, which would be lost", shown(path), quoted(other)),
            help,
        )),
        _ => Ok(()),
    }
}

/// Returns when it is stopped, and fails once the file's credential has expired with none to follow it.
pub(super) fn keep_fresh(
    path: &Path,
    minter: Minter,
    grant: Grant,
    render: impl Fn(&Credential) -> Secret,
) -> Result<()> {
    // Caught, so that no stop comes in the middle of a write and leaves a temporary file.
    let (stop, stopped) = mpsc::channel();
    let stop_on_signal = stop.clone();
    system::on_stop_signal(move || stop_on_signal.send(()).unwrap_or_default())?;

    let renewal = Renewal::start(minter, grant, console::report)?;
    let mut written = renewal.current()?;
    write(path, &render(&written))?;
    console::report(&Finding::note(format!(
        "{} is written, and is renewed until you stop this",
        shown(path)
    )));

    let mut has_warned = false;
    while stopped.recv_timeout(INTERVAL).is_err() {
        let current = renewal.current()?;
        if Arc::ptr_eq(&current, &written) {
            continue;
        }

        match write(path, &render(&current)) {
            Ok(()) => (written, has_warned) = (current, false),
            Err(error) if written.expires_at <= system::now() => return Err(error),
            Err(_) if has_warned => {}
            Err(error) => {
                console::report(&Finding::warning(format!("{}; trying on", error.first().message())));
                has_warned = true;
            }
        }
    }
    Ok(())
}
