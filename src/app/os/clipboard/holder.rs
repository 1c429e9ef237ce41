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
const START_PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(500);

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
    let answer = receiver.recv_timeout(START_PATIENCE).ok().flatten();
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
    loop {
        let left = deadline.map_or(POLL, |deadline| deadline.saturating_duration_since(Instant::now()));
        std::thread::sleep(left.min(POLL));

        let may_be_ours = match clipboard.get_text() {
            Ok(found) => Secret::from(found).expose() == *text,
            Err(arboard::Error::ContentNotAvailable) => false,
            // A clipboard that cannot be read just now is still cleared in time.
            Err(_) => deadline.is_some(),
        };
        if !may_be_ours {
            return;
        }

        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            // Nobody is left to tell. On X11 and Wayland, the text also ends with this process.
            let _ = clipboard.clear();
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
