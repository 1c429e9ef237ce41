//! Asks the terminal to set the clipboard, which works over SSH.

use crate::child;
use crate::secret::{Secret, Secrets};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::io::{self, Write};
use std::process::Stdio;

const TERMINAL: &str = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };

pub(super) fn send(text: &Secret, parent_secrets: &Secrets) -> io::Result<()> {
    let mut terminal = std::fs::OpenOptions::new().write(true).open(TERMINAL)?;
    let encoded = Secret::from(STANDARD.encode(text.expose()));
    let in_tmux = crate::system::variable("TMUX").is_some();
    // tmux honours the plain sequence with `set-clipboard on`, and the wrapped one with `allow-passthrough on`.
    let wrappings = [("\x1b]52;c;", "\x07"), ("\x1bPtmux;\x1b\x1b]52;c;", "\x07\x1b\\")];
    let mut sequences = Secret::default();
    for (start, end) in &wrappings[..if in_tmux { 2 } else { 1 }] {
        [start, encoded.expose(), end].into_iter().for_each(|part| sequences.push_str(part));
    }
    terminal.write_all(sequences.expose().as_bytes())?;
    if in_tmux {
        // With neither setting, as tmux comes, only its own command reaches the outer terminal.
        let _ = send_through_tmux(text, parent_secrets);
    }
    Ok(())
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
