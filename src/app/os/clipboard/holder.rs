//! A small process that owns the clipboard.
//!
//! On X11 and Wayland the text dies with the process that set it, so it must outlive r2mint. It also
//! clears the clipboard when the time is up, unless something else has been copied since.

use crate::app::os::child;
use crate::app::os::known_secrets::Secrets;
use crate::secret::Secret;
use arboard::Clipboard;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

#[cfg(target_os = "macos")]
use arboard::SetExtApple;
#[cfg(all(unix, not(target_os = "macos")))]
use arboard::SetExtLinux;
#[cfg(windows)]
use arboard::SetExtWindows;

/// The hidden first argument that makes r2mint the holder.
pub(crate) const ARGUMENT: &str = "__hold-clipboard";
const READY: &str = "ready";
const START_TIMEOUT: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(500);
/// On Windows, a read that another program interrupts looks like an empty clipboard.
const EMPTY_READS_TO_BE_SURE: u32 = 4;

/// Returns once the text is on the clipboard, or says why it is not. The text travels on standard input.
pub(super) fn start(text: &Secret, clear_after: Option<u64>, parent_secrets: &Secrets) -> Result<(), String> {
    let failure = |error: io::Error| format!("the clipboard holder did not start ({error})");
    let mut command = child::command(std::env::current_exe().map_err(failure)?, parent_secrets);
    command.args([ARGUMENT, &clear_after.unwrap_or(0).to_string()]);
    // It must not keep a pipe, the terminal or the working folder busy.
    command.current_dir(std::path::MAIN_SEPARATOR_STR);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut holder = child::spawn_detached(&mut command).map_err(failure)?;
    holder
        .stdin
        .take()
        .map(|mut input| input.write_all(text.expose().as_bytes()))
        .transpose()
        .map_err(failure)?;

    let (output, (sender, receiver)) = (holder.stdout.take(), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        sender.send(output.and_then(|output| BufReader::new(output).lines().next()?.ok()))
    });
    let answer = receiver.recv_timeout(START_TIMEOUT).ok().flatten();
    let is_ready = answer.as_deref() == Some(READY);
    if !is_ready {
        // It fails only if the holder has ended.
        let _ = holder.kill();
    }
    // Reaped, so that a long builder session collects no zombies.
    std::thread::spawn(move || holder.wait());
    if is_ready { Ok(()) } else { Err(answer.unwrap_or_else(|| "the display does not answer".into())) }
}

/// The holder's whole life. `seconds` is 0 for "never clear".
pub(crate) fn run(seconds: u64) {
    // Without a session of its own it ends with the terminal, and the text with it.
    #[cfg(unix)]
    let _ = rustix::process::setsid();
    let mut text = zeroize::Zeroizing::new(String::with_capacity(128 * 1024));
    if io::stdin().read_to_string(&mut text).is_err() {
        return;
    }
    let taken =
        Clipboard::new().and_then(|mut clipboard| set_unrecorded(&mut clipboard, &text).map(|()| clipboard));
    let answer =
        taken.as_ref().map_or_else(|error| format!("the display refused ({error})"), |_| READY.into());
    // A starter that hears nothing ends this process.
    let _ = writeln!(io::stdout(), "{answer}");
    let Ok(mut clipboard) = taken else { return };

    let deadline = Instant::now().checked_add(Duration::from_secs(seconds)).filter(|_| seconds > 0);
    hold(&mut clipboard, &text, deadline);
}

/// Returns once the text has been replaced or cleared.
fn hold(clipboard: &mut Clipboard, text: &str, deadline: Option<Instant>) {
    let mut empty_reads = 0;

    while empty_reads < EMPTY_READS_TO_BE_SURE {
        let left = deadline.and_then(|deadline| deadline.checked_duration_since(Instant::now()));
        std::thread::sleep(left.map_or(POLL, |left| left.min(POLL)));

        match clipboard.get_text().map(Secret::from) {
            Ok(found) if found.expose() == text => empty_reads = 0,
            Ok(_) => return,
            Err(arboard::Error::ContentNotAvailable) => {
                empty_reads += 1;
                continue;
            }
            Err(_) if deadline.is_none() => return,
            Err(arboard::Error::ClipboardOccupied) => continue,
            // A clipboard that cannot be read is still cleared in time.
            Err(_) => {}
        }

        let is_due = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        // Only on Windows can another program be in the way. On X11 and Wayland, the text ends with this process.
        if is_due && (clipboard.clear().is_ok() || !cfg!(windows)) {
            return;
        }
    }
}

fn set_unrecorded(clipboard: &mut Clipboard, text: &str) -> Result<(), arboard::Error> {
    // On Windows this one mark covers the history, the cloud and clipboard managers.
    #[cfg(windows)]
    let unrecorded = clipboard.set().exclude_from_monitoring();
    #[cfg(not(windows))]
    let unrecorded = clipboard.set().exclude_from_history();

    unrecorded.text(text)
}
