//! `r2mint completions`, and the hidden command that its scripts ask.

mod cursor;
mod line;
mod offers;

use super::{Arguments, Context, Exit, console};
use crate::Result;
use crate::app::store::files;
use clap::CommandFactory;
use clap_complete::Shell;
use cursor::Cursor;
use line::Line;
use offers::{Offer, Otherwise};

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
    pub fn run(self) -> Result<Exit> {
        match self.shell {
            Shell::Bash => console::print(include_str!("r2mint.bash"))?,
            Shell::Zsh => console::print(include_str!("r2mint.zsh"))?,
            Shell::Fish => console::print(include_str!("r2mint.fish"))?,
            other => console::print(&String::from_utf8_lossy(&fixed_script(other)))?,
        }
        Ok(Exit::YES)
    }
}

/// It knows the commands and their flags.
fn fixed_script(shell: Shell) -> Vec<u8> {
    let program = Arguments::command();
    let commands = program.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut public =
        clap::Command::new("r2mint").version("").args(program.get_arguments()).subcommands(commands);

    let mut script = Vec::new();
    clap_complete::generate(shell, &mut public, "r2mint", &mut script);
    script
}

// Reads the command line up to the cursor from standard input, since others can see an argument.
// Prints what the shell should try if no offer fits, and then an offer a line, with its purpose after a tab.
#[derive(clap::Args)]
pub(super) struct Complete {
    /// A second line of input has the part that bash will replace, and the offers are quoted to take its place
    #[arg(long)]
    bash: bool,
}

impl Complete {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let input = String::from_utf8_lossy(&files::read_bytes(std::io::stdin().lock())?).into_owned();
        let (typed, replaced) = match input.rsplit_once('\n') {
            Some((typed, replaced)) if self.bash => (typed, replaced),
            _ => (input.as_str(), ""),
        };
        let line = Line::read(typed);

        let mut program = Arguments::command();
        program.build();
        let (offers, otherwise) = offers::at(&Cursor::in_line(&program, &line), &context.store);

        let mut answer = match otherwise {
            Otherwise::Nothing => "nothing\n",
            Otherwise::Files => "files\n",
            Otherwise::Command => "command\n",
        }
        .to_owned();
        let kept = Line::read(typed.strip_suffix(replaced).unwrap_or(typed));
        for Offer { word, purpose } in offers {
            match self.bash {
                true => answer.extend(kept.ending_for_bash(&word).map(|ending| ending + "\n")),
                false => answer += &format!("{word}\t{purpose}\n"),
            }
        }

        console::print(&answer)?;
        Ok(Exit::YES)
    }
}
