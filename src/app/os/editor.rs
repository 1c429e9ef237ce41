//! The operator's text editor.

use super::child;
use super::known_secrets::Secrets;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitStatus;

/// The file's name reaches the shell in this, and so is never read as shell text.
const FILE_VARIABLE: &str = "R2MINT_EDITED_FILE";

/// As for git, it is a command line, such as `code --wait`.
pub(crate) fn chosen() -> String {
    let named = ["VISUAL", "EDITOR"].into_iter().find_map(super::variable);
    named.map_or(if cfg!(windows) { "notepad" } else { "vi" }.into(), |line| {
        line.to_string_lossy().into_owned()
    })
}

/// It has the terminal until it returns.
pub(crate) fn run(editor: &str, path: &Path, secrets: &Secrets) -> io::Result<ExitStatus> {
    let file = if cfg!(windows) { format!("%{FILE_VARIABLE}%") } else { format!("${FILE_VARIABLE}") };
    let mut command = child::shell(&format!("{editor} \"{file}\""), secrets);

    // The policy may have come on standard input.
    if cfg!(unix) && !io::stdin().is_terminal() {
        command.stdin(std::fs::File::open("/dev/tty")?);
    }
    command.env(FILE_VARIABLE, path).status()
}
