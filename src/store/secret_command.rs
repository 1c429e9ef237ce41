//! Runs the command that a profile names for a secret, such as `op read ...` or `pass ...`.

use super::files;
use crate::secret::{Secret, Secrets};
use crate::{Error, Result, child, text};
use std::io::{self, IsTerminal, Read, Write};
use std::process::Stdio;
use std::time::Duration;

/// An agent that the command started may keep its standard error open for ever.
const RELAY_PATIENCE: Duration = Duration::from_millis(200);

/// The first line that the command prints, which is where `pass` keeps the password.
pub(crate) fn run(line: &str, known: &Secrets) -> Result<Secret> {
    let failure =
        |what: String| Error::outside(format!("the secret command {what}"), "run it by hand to see why");
    // Piped input is the policy or the rows, and not the command's to swallow.
    let input = if io::stdin().is_terminal() { Stdio::inherit() } else { Stdio::null() };
    let spawned =
        child::shell(line, known).stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut running = spawned.map_err(|error| failure(format!("did not start: {error}")))?;
    let (messages, (relayed, relay_ended)) = (running.stderr.take(), std::sync::mpsc::channel());
    std::thread::spawn(move || relayed.send(messages.map(relay)));
    let output = running.stdout.take().map(files::read_bytes).transpose();
    let status = running.wait().map_err(|error| failure(format!("was lost: {error}")))?;
    let _ = relay_ended.recv_timeout(RELAY_PATIENCE);
    if !status.success() {
        return Err(failure(format!("failed ({status})")));
    }
    let printed = text::decode(&output?.unwrap_or_default())?;
    let first = printed.lines().map(str::trim).find(|line| !line.is_empty());
    first.map(Secret::from).ok_or_else(|| failure("printed nothing".into()))
}

/// Shows the command's prompts and complaints word by word, so that a secret among them can be hidden.
fn relay(messages: impl Read) {
    let mut word = zeroize::Zeroizing::new(Vec::with_capacity(1024));
    let bytes = io::BufReader::new(messages.take(text::MAX_INPUT_BYTES as u64)).bytes();
    for byte in bytes.map_while(io::Result::ok).map(Some).chain([None]) {
        match byte {
            Some(byte) if !matches!(byte, b' ' | b'\n') => word.push(byte),
            gap => {
                let shown = text::safe(&String::from_utf8_lossy(word.trim_ascii_end()));
                let _ = io::stderr().write_all(&[shown.as_bytes(), gap.as_slice()].concat());
                word.clear();
            }
        }
    }
}
