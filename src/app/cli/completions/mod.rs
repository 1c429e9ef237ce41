//! `r2mint completions`, and the hidden command that its scripts ask.
//!
//! `clap_complete` finds what fits. The scripts are ours, since its own put a name into bash's line unquoted.

mod offers;

use super::console;
use super::context::{Context, Exit};
use crate::Result;
use crate::app::formats::shell::OpenLine;
use crate::app::os::files;
use clap::Command;
use clap_complete::Shell;

const MORE_HELP: &str = "\
In bash, zsh and fish it also offers your policies, their variables and paths,
and your profiles.

Examples:
  source <(r2mint completions bash)
  r2mint completions zsh > \"${fpath[1]}/_r2mint\"
  r2mint completions fish > ~/.config/fish/completions/r2mint.fish";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Completions {
    /// The shell to complete in
    shell: Shell,
}

impl Completions {
    pub fn run(self, program: Command) -> Result<Exit> {
        match self.shell {
            Shell::Bash => console::print(include_str!("r2mint.bash"))?,
            Shell::Zsh => console::print(include_str!("r2mint.zsh"))?,
            Shell::Fish => console::print(include_str!("r2mint.fish"))?,
            other => console::print(&String::from_utf8_lossy(&fixed_script(&program, other)))?,
        }
        Ok(Exit::YES)
    }
}

/// A script that completes only the commands and their flags.
fn fixed_script(program: &Command, shell: Shell) -> Vec<u8> {
    let commands = program.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut public = Command::new("r2mint").version("").args(program.get_arguments()).subcommands(commands);

    let mut script = Vec::new();
    clap_complete::generate(shell, &mut public, "r2mint", &mut script);
    script
}

// Reads the command line up to the cursor from standard input, since others can see an argument.
// Prints `command` if the rest is another program's. Otherwise `offers`, and then one a line, with its purpose after a tab.
#[derive(clap::Args)]
pub(super) struct Complete {
    /// A second line of input has the part that bash will replace, and the offers are quoted to take its place
    #[arg(long)]
    bash: bool,
}

impl Complete {
    pub fn run(self, context: &Context, program: Command) -> Result<Exit> {
        let input = String::from_utf8_lossy(&files::read_bytes(std::io::stdin().lock())?).into_owned();
        let (typed, replaced) = match input.rsplit_once('\n') {
            Some((typed, replaced)) if self.bash => (typed, replaced),
            _ => (input.as_str(), ""),
        };
        let line = OpenLine::read(typed);
        if line.finished.iter().any(|word| word == "--") {
            return console::print("command\n").map(|()| Exit::YES);
        }

        let kept = OpenLine::read(typed.strip_suffix(replaced).unwrap_or(typed));
        let mut answer = String::from("offers\n");
        for (word, purpose) in offers::after(&line, program, &context.store) {
            match self.bash {
                true => answer.extend(kept.ending_for_bash(&word).map(|ending| ending + "\n")),
                false => answer += &format!("{word}\t{purpose}\n"),
            }
        }
        console::print(&answer)?;
        Ok(Exit::YES)
    }
}
