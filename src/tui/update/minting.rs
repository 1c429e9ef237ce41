//! Minting from the builder: copying, printing, writing, revealing, trying and verifying.

use crate::clipboard::Delivery;
use crate::export::Format;
use crate::minter::{Minted, Via};
use crate::policy::Action;
use crate::r2::verify::Report;
use crate::store::files::{expand_home, shortened};
use crate::tui::keymap::{self, Command};
use crate::tui::message::{Effect, Order, SecretFile, Task};
use crate::tui::state::{Asked, Dialog, Export, Form, Goal, Held, Mood, Panel, Purpose, Resume, State, Tab};
use crate::tui::widgets::{Cursor, Field, Scroll};
use crate::{Error, Result};

impl State {
    /// Whether there is a grant. If only values are missing, it asks for them and then runs `command` again.
    fn has_grant(&mut self, command: Command) -> bool {
        if self.assessment.grant.is_some() {
            return true;
        }
        if self.assessment.policy.is_some() && !self.assessment.variables.is_empty() {
            self.resume = Some(Resume::Run(command));
            self.open_variables();
        } else {
            self.point_at_missing();
        }
        false
    }

    /// What to mint: the very grant that the preview shows.
    fn order(&mut self, command: Command) -> Option<Box<Order>> {
        let account = self.has_grant(command).then(|| self.unlocked_account(command))??;
        let grant = self.assessment.grant.clone()?;
        Some(Box::new(Order { account, via: self.via, grant, policy_name: self.document.name.clone() }))
    }

    pub(super) fn open_chooser(&mut self) {
        if self.order(Command::Copy).is_some() {
            let index = Export::all().iter().position(|&export| export == self.export).unwrap_or(0);
            self.dialogs.push(Dialog::Chooser(Cursor::at(index)));
        }
    }

    pub(super) fn open_write_file(&mut self) {
        self.dialogs.push(Dialog::Form(Form::new(Purpose::WriteFile, [("File", Field::default())])));
    }

    pub fn suggested_file(&self) -> String {
        let extension = match self.export {
            Export::Whole(Format::Env) => "sh",
            Export::Whole(Format::Fish) => "fish",
            Export::Whole(Format::Powershell) => "ps1",
            Export::Whole(Format::Dotenv) => "env",
            Export::Whole(Format::Json | Format::CredentialProcess) => "json",
            Export::Whole(Format::AwsProfile | Format::Rclone) => "conf",
            Export::Whole(Format::Duckdb) => "sql",
            Export::Whole(Format::Python) => "py",
            Export::Whole(Format::Javascript) => "mjs",
            _ => "txt",
        };
        format!("r2-credentials.{extension}")
    }

    pub(super) fn confirm_write_file(&mut self, typed: &str) -> Result<()> {
        if typed.ends_with(std::path::is_separator) {
            return Err(Error::new("that is a folder", "add a file name"));
        }
        self.deliver(Goal::Write(if typed.is_empty() {
            self.suggested_file().into()
        } else {
            expand_home(typed)
        }));
        Ok(())
    }

    pub(super) fn toggle_reveal(&mut self) {
        let is_shown = self.current_credential().is_some_and(|held| held.is_revealed);
        match &mut self.held {
            Some(held) if is_shown => held.is_revealed = false,
            _ => self.deliver(Goal::Reveal),
        }
    }

    /// A format is minted afresh. Values copied one by one must fit together, so they share a credential.
    pub(super) fn deliver(&mut self, goal: Goal) {
        let shares = goal == Goal::Reveal || !matches!(self.export, Export::Whole(_));
        if shares && self.current_credential().is_some() {
            return self.hand_over(goal);
        }
        if let Some(order) = self.order(if goal == Goal::Reveal { Command::Reveal } else { Command::Copy }) {
            self.start_job("minting", Task::Mint(order, goal));
        }
    }

    pub(super) fn minted(&mut self, order: Order, goal: Goal, outcome: Result<Minted>) {
        match outcome {
            // The form is free while a reveal waits for the API, and the policy may have moved on.
            Ok(_) if self.assessment.grant.as_ref() != Some(&order.grant) => {
                self.say(Mood::Plain, "The policy changed meanwhile.")
            }
            Ok(Minted { credential, doubt, warning }) => {
                self.held =
                    Some(Held { credential, doubt, grant: order.grant, via: order.via, is_revealed: false });
                self.hand_over(goal);
                if let Some(warning) = warning {
                    self.dialogs.push(Dialog::Notice(
                        "Minted, with a warning",
                        vec![warning],
                        Scroll::default(),
                    ));
                }
            }
            Err(error) => self.fail("Not minted", &error),
        }
    }

    fn hand_over(&mut self, goal: Goal) {
        let Some(held) = &mut self.held else { return };
        let mut text = self.export.render(&held.credential);
        match goal {
            Goal::Copy => {
                let secrets = self.link.account().map(|account| account.secrets()).unwrap_or_default();
                self.effects.push(Effect::Copy(text, secrets));
            }
            Goal::Write(path) => {
                self.effects.push(Effect::Write(SecretFile { path, text, may_replace: false }))
            }
            Goal::PrintOnExit => {
                if !text.expose().ends_with('\n') {
                    text.push('\n');
                }
                self.printed_on_exit = Some((held.grant.clone(), text));
                self.delivered(Mood::Good, format!("{} will be printed when you quit", self.exported()));
            }
            Goal::Reveal => {
                held.is_revealed = true;
                let doubt = held.doubt;
                self.focus(Panel::Preview);
                self.show_tab(Tab::Output);
                if let Some(doubt) = doubt {
                    self.say(Mood::Bad, doubt.brief());
                }
            }
        }
    }

    pub fn exported(&self) -> String {
        match self.export {
            Export::Whole(format) => format!("{format} credentials"),
            value => value.name().to_owned(),
        }
    }

    fn delivered(&mut self, mood: Mood, how: String) {
        self.dialogs.retain(|dialog| matches!(dialog, Dialog::Notice(..)));
        match self.held.as_ref().and_then(|held| held.doubt) {
            Some(doubt) => self.say(Mood::Bad, format!("{}: {how}", doubt.brief())),
            None => self.say(mood, how),
        }
    }

    pub(super) fn copied(&mut self, outcome: Result<Delivery>) {
        match outcome {
            Ok(delivery) => {
                // No tick for the terminal, which may have ignored it.
                let mood = if delivery == Delivery::SentToTerminal { Mood::Plain } else { Mood::Good };
                self.delivered(mood, delivery.describe(&self.exported()));
            }
            Err(error) => self.fail("Not copied", &error),
        }
    }

    pub(super) fn written(&mut self, file: SecretFile, outcome: Result<bool>) {
        let place = shortened(&file.path);
        match outcome {
            Ok(true) => self.delivered(Mood::Good, format!("Wrote {place}, readable only by you")),
            Ok(false) => self.ask(
                Asked::ReplaceFile(file),
                "The file exists",
                format!("{place} already exists. Replace it?"),
            ),
            Err(error) => self.fail("Not written", &error),
        }
    }

    pub(super) fn switch_route(&mut self) {
        if self.via == Via::Api {
            self.via = Via::Local;
            self.say(Mood::Plain, "Minting by signing locally.");
        } else if !self.refuse_in_demo("The API") {
            self.via = Via::Api;
            self.say(Mood::Plain, "Minting through Cloudflare's API, which needs an admin-level API token.");
        }
    }

    fn refuse_in_demo(&mut self, what: &str) -> bool {
        if self.link.is_demo() {
            let key = keymap::key_for(Command::Connect);
            self.say(
                Mood::Plain,
                format!("{what} needs a real parent: demo mode uses no network. {key} connects."),
            );
        }
        self.link.is_demo()
    }

    pub(super) fn open_trial(&mut self) {
        if self.has_grant(Command::Try) {
            let mut usual_first =
                [Action::GetObject, Action::PutObject].into_iter().chain(self.draft.actions.iter());
            let action =
                usual_first.find(|&action| self.draft.actions.contains(action)).unwrap_or(Action::GetObject);
            let fields = [("Key", Field::default()), ("Source", Field::default())];
            self.dialogs.push(Dialog::Form(Form::new(Purpose::Try(action), fields)));
        }
    }

    pub(super) fn verify(&mut self, may_write: bool) {
        if !self.refuse_in_demo("Verifying")
            && let Some(order) = self.order(Command::Verify)
        {
            self.dialogs.push(Dialog::Report(None, Scroll::default()));
            self.start_job("verifying", Task::Verify { order, may_write });
        }
    }

    pub(super) fn verified(&mut self, outcome: Result<Report>) {
        if let Some(Dialog::Report(report, _)) = self.dialogs.first_mut() {
            *report = Some(outcome);
        }
    }
}
