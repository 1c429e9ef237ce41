//! Runs the command that a profile names for a secret, such as `op read ...` or `pass ...`.

mod relay;

use crate::app::os;
use crate::app::os::known_secrets::Secrets;
use crate::app::os::{child, files};
use crate::secret::{Secret, sha256_hex};
use crate::{Error, Result};
use relay::Relay;
use std::io::{self, IsTerminal};
use std::process::Stdio;

/// Names the secret commands that this process runs under, by a hash of each.
const RUNNING: &str = "R2MINT_RUNNING_COMMANDS";

/// The first line that the command prints, which is where `pass` keeps the password.
pub(crate) fn run(line: &str, known: &Secrets) -> Result<Secret> {
    let mut command = child::shell(line, known);
    child::forget_minted(&mut command);
    command.env(RUNNING, running_with(line)?);

    // Piped input is the policy or the rows, and not the command's to swallow.
    let input = if io::stdin().is_terminal() { Stdio::inherit() } else { Stdio::null() };
    let spawned = command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut running = spawned.map_err(|error| failure(&format!("did not start: {error}")))?;

    let relay = running.stderr.take().map(|messages| Relay::start(messages, known.clone()));
    let output = running.stdout.take().map(files::read_bytes);
    let status = running.wait().map_err(|error| failure(&format!("was lost: {error}")))?;
    relay.into_iter().for_each(Relay::finish);
    if !status.success() {
        return Err(failure(&format!("failed ({status})")));
    }

    let nothing = || failure("printed nothing");
    let printed = crate::app::formats::decode(&output.ok_or_else(nothing)??)?;
    let first = printed.lines().map(str::trim).find(|line| !line.is_empty());
    first.map(Secret::from).ok_or_else(nothing)
}

/// Gives a command the new parent's keys on standard input. What it prints goes to standard error, without secrets.
pub(crate) fn hand_over(line: &str, keys: &Secret, known: &Secrets) -> Result<()> {
    let failure =
        |what: String| Error::outside(format!("the hand-over command {what}"), "fix it, and rotate again");
    let mut command = child::shell(line, known);
    child::forget_minted(&mut command);
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut running = spawned.map_err(|error| failure(format!("did not start: {error}")))?;

    let relays = [
        running.stdout.take().map(|output| Relay::start(output, known.clone())),
        running.stderr.take().map(|messages| Relay::start(messages, known.clone())),
    ];
    // One that does not read them closes the pipe, and its exit code still decides.
    let _ = running.stdin.take().map(|mut input| io::Write::write_all(&mut input, keys.expose().as_bytes()));

    let status = running.wait().map_err(|error| failure(format!("was lost: {error}")))?;
    relays.into_iter().flatten().for_each(Relay::finish);
    if status.success() { Ok(()) } else { Err(failure(format!("failed ({status})"))) }
}

/// A command may call r2mint for another profile, but not for one that would run it again.
fn running_with(line: &str) -> Result<String> {
    let own = &sha256_hex(line.as_bytes())[..12];
    let Some(outer) = os::variable(RUNNING) else { return Ok(own.to_owned()) };

    let outer = outer.to_string_lossy();
    if outer.split(',').any(|running| running == own) {
        let message = "the secret command calls r2mint, which needs that command again: an endless recursion";
        let help =
            "give the command credentials that do not come from this profile, as with aws --profile OTHER";
        return Err(Error::new(message, help));
    }
    Ok(format!("{outer},{own}"))
}

fn failure(what: &str) -> Error {
    Error::outside(format!("the secret command {what}"), "run it by hand to see why")
}
