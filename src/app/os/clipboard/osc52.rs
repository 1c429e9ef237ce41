//! Asks the terminal to set the clipboard, which works over SSH.

use crate::app::os;
use crate::app::os::child;
use crate::app::os::known_secrets::Secrets;
use crate::secret::Secret;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::process::Stdio;

const TERMINAL: &str = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };

/// GNU screen prints whatever is past the length that it buffers, which is 256 bytes in some builds.
const SCREEN_CHUNK_BYTES: usize = 76;

pub(super) fn send(text: &Secret, parent_secrets: &Secrets) -> io::Result<()> {
    let term = os::variable("TERM").unwrap_or_default().to_string_lossy().into_owned();
    // These have no clipboard, and may print the sequence.
    if ["linux", "dumb"].contains(&term.as_str()) {
        return Err(io::ErrorKind::Unsupported.into());
    }

    let in_tmux = os::variable("TMUX").is_some();
    // Over SSH, only TERM tells of screen.
    let in_screen = os::variable("STY").is_some() || (term.starts_with("screen") && !in_tmux);

    let encoded = Secret::from(STANDARD.encode(text.expose()));
    let plain = joined(&["\x1b]52;c;", encoded.expose(), "\x07"]);
    let sequences = if in_screen {
        passed_through_screen(&plain)
    } else if in_tmux {
        // It takes `allow-passthrough on`. tmux would keep a plain sequence in a paste buffer.
        joined(&["\x1bPtmux;\x1b", plain.expose(), "\x1b\\"])
    } else {
        plain
    };
    OpenOptions::new().write(true).open(TERMINAL)?.write_all(sequences.expose().as_bytes())?;

    if in_tmux {
        // Without that, only tmux's own command gets out. No way is known to work, or called a copy.
        let _ = send_through_tmux(text, parent_secrets);
    }
    Ok(())
}

fn joined(parts: &[&str]) -> Secret {
    let mut whole = Secret::default();
    parts.iter().for_each(|part| whole.push_str(part));
    whole
}

/// screen hands the content of each device control string to the outer terminal. The sequence is ASCII.
fn passed_through_screen(sequence: &Secret) -> Secret {
    let mut wrapped = Secret::default();
    for chunk in sequence.expose().as_bytes().chunks(SCREEN_CHUNK_BYTES) {
        wrapped.push_str("\x1bP");
        chunk.iter().for_each(|&byte| wrapped.push(char::from(byte)));
        wrapped.push_str("\x1b\\");
    }
    wrapped
}

fn send_through_tmux(text: &Secret, parent_secrets: &Secrets) -> io::Result<()> {
    let mut tmux = child::command("tmux", parent_secrets)
        .args(["load-buffer", "-w", "-b", "r2mint", "-", ";", "delete-buffer", "-b", "r2mint"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let written = tmux.stdin.take().map(|mut input| input.write_all(text.expose().as_bytes())).transpose();
    tmux.wait().and(written).map(drop)
}
