//! Questions on the terminal. Every answer is masked, since a secret may be pasted at the wrong one.

use crate::app::os;
use crate::secret::Secret;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event, KeyCode, KeyModifiers};
use crossterm::terminal::{self, Clear, ClearType};
use std::io::{self, BufRead, IsTerminal, Write};

const MOST_DOTS: usize = 16;

pub(super) fn masked(question: &str) -> Result<Secret> {
    let failure =
        |error| Error::outside(format!("cannot read the terminal: {error}"), "pipe the answer in instead");
    terminal::enable_raw_mode().map_err(failure)?;
    // Without it, a signal still ends the program, and only leaves the terminal raw.
    let _ = os::on_ending_signal(|signal| {
        restore();
        std::process::exit(128 + i32::from(signal));
    });
    // Older Windows consoles lack it. A paste then comes as keys.
    let _ = crossterm::execute!(io::stderr(), EnableBracketedPaste);
    let answer = read(question);
    restore();
    answer.map_err(failure)?.ok_or_else(|| Error::new("cancelled", "nothing was changed"))
}

/// No is the default: a yes here is consent.
pub(super) fn confirm(question: &str) -> Result<bool> {
    answer_from(io::stdin().lock(), question)
}

/// For what cannot be undone. It asks the terminal, since standard input may hold a token or a script.
pub(super) fn confirm_deletion(question: &str, has_yes: bool) -> Result<bool> {
    const TERMINAL: &str = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };

    if has_yes {
        return Ok(true);
    }
    match io::stderr().is_terminal().then(|| std::fs::File::open(TERMINAL)) {
        Some(Ok(terminal)) => answer_from(io::BufReader::new(terminal), question),
        Some(Err(_)) | None => {
            Err(Error::new("there is no terminal to ask on, so nothing was changed", "add --yes to agree"))
        }
    }
}

fn answer_from(mut input: impl BufRead, question: &str) -> Result<bool> {
    let _ = write!(io::stderr(), "{question} [y/N] ");
    let mut answer = String::new();
    input.read_line(&mut answer).map_err(|error| crate::app::os::files::read_failure(&error))?;
    Ok(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()))
}

fn restore() {
    let _ = terminal::disable_raw_mode();
    let _ = crossterm::execute!(io::stderr(), DisableBracketedPaste, crossterm::style::Print("\n"));
}

fn read(question: &str) -> io::Result<Option<Secret>> {
    let mut answer = Secret::default();
    loop {
        let length = answer.expose().chars().count();
        let count = if length == 0 { String::new() } else { format!(" ({length})") };
        let line = format!("\r{question}: {}{count}", "•".repeat(length.min(MOST_DOTS)));
        crossterm::execute!(io::stderr(), crossterm::style::Print(line), Clear(ClearType::UntilNewLine))?;
        match event::read()? {
            Event::Paste(text) if length < MAX_INPUT_BYTES => {
                answer.push_str(Secret::from(text).expose().trim())
            }
            Event::Key(key) if !key.is_release() => {
                match (key.code, key.modifiers == KeyModifiers::CONTROL) {
                    (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => return Ok(Some(answer)),
                    (KeyCode::Esc, _) | (KeyCode::Char('c' | 'd'), true) => return Ok(None),
                    (KeyCode::Char('u'), true) => answer = Secret::default(),
                    (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => answer.pop(),
                    (KeyCode::Char(c), false) => answer.push(c),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}
