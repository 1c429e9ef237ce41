//! Help, and what is said of a command line that cannot be read.

use super::console;
use super::context::Exit;
use crate::text;
use clap::error::ErrorKind;
use clap::{Arg, Command};
use std::ffi::OsString;

/// The commands, by task.
pub(super) const GROUPS: [(&str, &[&str]); 5] = [
    ("Build a policy", &["edit", "learn", "list"]),
    ("Review and prove it", &["show", "diff", "check", "can", "verify"]),
    ("Mint credentials", &["mint", "exec", "serve", "presign", "signer"]),
    ("Trace them, and take them back", &["inspect", "history", "revoke", "rotate"]),
    ("Set up", &["dev", "login", "logout", "profiles", "completions"]),
];

/// The parent's flags are global, so that they may stand before a command. These commands have no use for them.
fn unused_flags(command: &str) -> &'static [&'static str] {
    match command {
        "can" | "check" | "completions" | "dev" | "diff" | "history" | "list" | "profiles" | "signer" => {
            &["demo", "profile", "env_file"]
        }
        "logout" | "rotate" => &["demo", "env_file"],
        "login" | "revoke" => &["demo"],
        _ => &[],
    }
}

/// For help and man pages. A command's own flag takes the place of a global one with the same ID.
pub(super) fn without_unused_flags(program: Command) -> Command {
    let globals: Vec<Arg> = program.get_arguments().cloned().collect();
    program.mut_subcommands(|command| {
        let names = unused_flags(command.get_name());
        let unused = globals.iter().filter(|flag| names.contains(&flag.get_id().as_str()));
        command.args(unused.map(|flag| flag.clone().hide(true)))
    })
}

pub(super) fn explain(error: clap::Error, program: Command, words: &[OsString]) -> Exit {
    if error.use_stderr() {
        // clap repeats the offending argument, which may be a secret or hold an escape sequence.
        error.to_string().lines().for_each(|line| console::say(&text::safe(line)));
        return Exit::BAD_INPUT;
    }

    // Laid out only now, so that no other run pays for it.
    let is_help = error.kind() == ErrorKind::DisplayHelp;
    let laid_out = is_help
        .then(|| with_groups(without_unused_flags(program)).try_get_matches_from(words).err())
        .flatten();

    // With standard output gone, there is nobody to tell.
    let _ = laid_out.unwrap_or(error).print();
    Exit::YES
}

fn purpose(program: &Command, name: &str) -> String {
    program.find_subcommand(name).and_then(Command::get_about).map(ToString::to_string).unwrap_or_default()
}

/// clap lists commands under one heading only.
fn with_groups(program: Command) -> Command {
    let (heading, literal) = (program.get_styles().get_header(), program.get_styles().get_literal());

    let mut groups = String::new();
    for (task, names) in GROUPS {
        groups += &format!("{heading}{task}:{heading:#}\n");
        for name in names {
            groups += &format!("  {literal}{name:13}{literal:#}{}\n", purpose(&program, name));
        }
        groups.push('\n');
    }

    let template = format!("{{about}}\n\n{{usage-heading}} {{usage}}\n\n{groups}{{all-args}}{{after-help}}");
    let program = program.override_usage("r2mint [OPTIONS] [COMMAND]").help_template(template);
    program.mut_subcommands(|command| command.hide(true))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::cli::Arguments;
    use clap::CommandFactory;

    #[test]
    fn every_command_is_in_one_group() {
        let program = Arguments::command();
        let mut commands: Vec<_> =
            program.get_subcommands().filter(|c| !c.is_hide_set()).map(Command::get_name).collect();
        let mut grouped = GROUPS.map(|(_, names)| names).concat();

        commands.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(commands, grouped);
    }
}
