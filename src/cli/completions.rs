//! `r2mint completions`.

use super::{Arguments, Exit, console};
use crate::Result;
use clap::CommandFactory;

const EXAMPLES: &str = "\
Examples:
  source <(r2mint completions bash)
  r2mint completions zsh > \"${fpath[1]}/_r2mint\"
  r2mint completions fish > ~/.config/fish/completions/r2mint.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Exit> {
        // Buffered, because the generator panics if its reader has gone.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "r2mint", &mut script);
        console::write_results(&script)?;
        Ok(Exit::YES)
    }
}
