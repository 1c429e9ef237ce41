//! Man pages for the packages, from the same definitions as `--help`.

use super::context::Exit;
use crate::Result;
use crate::app::os::files;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct WriteManPages {
    folder: PathBuf,
}

impl WriteManPages {
    pub fn run(self, program: clap::Command) -> Result<Exit> {
        let program = super::help::without_unused_flags(program).disable_help_subcommand(true);
        let written = std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(program, &self.folder));
        written.map(|()| Exit::YES).map_err(|error| files::write_failure(&self.folder, &error))
    }
}
