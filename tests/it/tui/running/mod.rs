//! Running a command in the builder.

mod clients;
mod commands;
mod requests;

use crate::support::*;

const BACK: &str = "\x1d";

impl Pty {
    fn runs(&mut self, command: &str) -> &mut Self {
        self.press("!").sees("Run a command");
        self.paste(command).press(ENTER).sees("Requests");
        self
    }

    /// Takes the first change that is offered.
    fn allows(&mut self) -> &mut Self {
        self.sees("enter allow");
        self.press(ENTER)
    }
}
