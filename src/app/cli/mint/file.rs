//! `--output` and `--watch`. The file is replaced in one step, so a reader never sees half of it.

use crate::app::cli::{console, output_file};
use crate::app::explain::Output;
use crate::app::os;
use crate::app::parent::minter::Minter;
use crate::app::parent::renewal::Renewal;
use crate::app::store::files::{self, Access, shown};
use crate::credential::Credential;
use crate::export::Format;
use crate::policy::Grant;
use crate::secret::Secret;
use crate::text::{quoted, section_heading};
use crate::{Finding, Result};
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The clock is looked at this often, since the machine may sleep through any longer wait.
const INTERVAL: Duration = Duration::from_millis(250);

pub(super) fn write(path: &Path, text: &Secret) -> Result<()> {
    files::write(path, text.expose().as_bytes(), Access::Private)
}

/// `old` is the file's text. Someone who names their own config means to add to it.
pub(super) fn refuse_losing_sections(
    path: &Path,
    old: &str,
    output: Output,
    name: Option<&str>,
) -> Result<()> {
    let has_sections = matches!(output, Output::Format(Format::AwsProfile | Format::Rclone));
    let mut sections = old.lines().filter_map(section_heading);
    match sections.find(|section| section.trim_start_matches("profile ") != name.unwrap_or("r2")) {
        Some(other) if has_sections => Err(output_file::refusal(&format!(
            "{} also holds {}, which would be lost",
            shown(path),
            quoted(other)
        ))),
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
    os::on_stop_signal(move || stop_on_signal.send(()).unwrap_or_default())?;

    let renewal = Renewal::start(minter, grant, Box::new(console::report))?;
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
            Err(error) if written.expires_at <= os::now() => return Err(error),
            Err(_) if has_warned => {}
            Err(error) => {
                console::report(&Finding::warning(format!("{}; trying on", error.first().message())));
                has_warned = true;
            }
        }
    }
    Ok(())
}
