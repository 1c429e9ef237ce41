//! Man pages for the packages, from the same definitions as `--help`.

use super::help::{GROUPS, purpose};
use super::{Arguments, Exit};
use crate::Result;
use crate::app::store::files::{self, Access};
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io;
use std::path::PathBuf;

const PROGRAM: &str = "r2mint";

#[derive(clap::Args)]
pub(super) struct WriteManPages {
    folder: PathBuf,
    /// As 2026-01-31
    date: String,
}

impl WriteManPages {
    pub fn run(self) -> Result<Exit> {
        let mut program = Arguments::command().disable_help_subcommand(true);
        program.build();

        let commands = program.get_subcommands().filter(|command| !command.is_hide_set());
        for command in commands.chain([&program]) {
            let name = command.get_display_name().unwrap_or(PROGRAM);
            let path = self.folder.join(format!("{name}.1"));

            let page = self.page(command, name).map_err(|error| files::write_failure(&path, &error))?;
            files::write(&path, &page, Access::Usual)?;
        }
        Ok(Exit::YES)
    }

    fn page(&self, command: &Command, name: &str) -> io::Result<Vec<u8>> {
        let source = format!("{PROGRAM} {}", env!("CARGO_PKG_VERSION"));
        let man = Man::new(command.clone()).title(name.to_uppercase()).date(&self.date).source(source);
        let man = man.manual("r2mint manual");

        let more_help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let (remarks, examples) = more_help.split_once("Examples:\n").unwrap_or((&more_help, ""));

        let mut page = Vec::new();
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        beginning(command, remarks).to_writer(&mut page)?;
        man.render_options_section(&mut page)?;
        ending(name, examples).to_writer(&mut page)?;
        Ok(page)
    }
}

fn beginning(command: &Command, remarks: &str) -> Roff {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let usage = command.clone().render_usage().to_string();

    // A flag or a command must not be hyphenated.
    let mut roff = Roff::new();
    roff.control("nh", []).control("ad", ["l"]);
    roff.control("SH", ["SYNOPSIS"]).text([roman(usage.trim_start_matches("Usage: "))]);
    roff.control("SH", ["DESCRIPTION"]).text([roman(about + ".")]);
    for paragraph in remarks.split_terminator("\n\n") {
        roff.control("PP", []).text([roman(paragraph.replace('\n', " "))]);
    }

    if command.has_subcommands() {
        roff.control("SH", ["COMMANDS"]);
        for (task, names) in GROUPS {
            roff.control("SS", [task]);
            for name in names {
                roff.control("TP", []).text([bold(format!("{PROGRAM}-{name}")), roman("(1)")]);
                roff.text([roman(purpose(command, name))]);
            }
        }
    }
    roff
}

fn ending(name: &str, examples: &str) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", ["EXAMPLES"]).control("nf", []);
    for example in examples.lines() {
        roff.text([roman(example.trim_start())]);
    }
    roff.control("fi", []);

    if name != PROGRAM {
        roff.control("SH", ["SEE ALSO"]).text([bold(PROGRAM), roman("(1)")]);
    }
    roff
}
