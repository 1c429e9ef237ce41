//! `eval "$(r2mint mint ...)"` drops the exit code, so a failed mint prints a line that fails in its place.

use crate::app::cli::{console, help, output_file};
use crate::app::explain::Output;
use crate::export::Format;
use std::ffi::OsString;
use std::io::IsTerminal;

/// It goes by the bare words, since the failure may be that they could not be parsed.
pub(in crate::app::cli) fn fail_the_shell(words: &[OsString]) {
    let words: Vec<_> = words.iter().skip(1).map(|word| word.to_string_lossy()).collect();
    let words: Vec<&str> = words.iter().map(|word| &**word).collect();

    if let Some(line) = failing_line(&words).filter(|_| !std::io::stdout().is_terminal()) {
        // The failure itself has been reported.
        let _ = console::print(line);
    }
}

/// `None` unless the words ask for a shell's format on standard output.
fn failing_line(words: &[&str]) -> Option<&'static str> {
    let is_command = |word: &&&str| help::GROUPS.iter().any(|(_, commands)| commands.contains(word));
    // Some other word may be a command's name too, such as that of a profile.
    let commands = words.iter().enumerate().filter(|(_, word)| is_command(word));
    let mut named =
        commands.filter(|&(at, _)| at == 0 || !["--profile", "--env-file"].contains(&words[at - 1]));
    let is_mint = named.next().is_some_and(|(_, &command)| command == "mint");

    let goes_elsewhere = words.iter().any(|word| *word == "--copy" || word.starts_with("--each"))
        || value_of(words, "-o", "--output")
            .is_some_and(|path| !output_file::is_standard_output(path.as_ref()));
    if !is_mint || goes_elsewhere {
        return None;
    }

    match value_of(words, "-f", "--format").and_then(|name| Output::named(name).ok()) {
        None | Some(Output::Format(Format::Env | Format::Fish)) => Some("false\n"),
        Some(Output::Format(Format::Powershell)) => Some("throw 'r2mint minted no credential'\n"),
        Some(_) => None,
    }
}

fn value_of<'a>(words: &[&'a str], short: &str, long: &str) -> Option<&'a str> {
    words.iter().enumerate().find_map(|(at, word)| {
        match word.strip_prefix(long).or_else(|| word.strip_prefix(short))? {
            "" => words.get(at + 1).copied(),
            joined => Some(joined.trim_start_matches('=')),
        }
    })
}
