//! The keys of the dialogs.

use super::wrapped;
use crate::policy::{Action, PathKind};
use crate::tui::keymap::{self, Command};
use crate::tui::message::{Effect, SecretFile};
use crate::tui::state::{Asked, Dialog, Export, Form, Goal, Purpose, Question, State};
use crate::tui::widgets::Cursor;

impl State {
    pub(super) fn run_in_dialog(&mut self, command: Command, key: &str) {
        let Some(dialog) = self.dialogs.last_mut() else { return };
        let (across, down) = keymap::direction(key);
        match (dialog, command) {
            (Dialog::Browser(_), _) => self.run_in_browser(command, down),
            (_, Command::Back) => self.back_out(),
            (Dialog::Path(editor), Command::Toggle) => {
                editor.kind =
                    if editor.kind == PathKind::Prefix { PathKind::Object } else { PathKind::Prefix };
            }
            (Dialog::Path(editor), Command::Confirm) => {
                let editor = editor.clone();
                self.confirm_path(&editor);
            }
            (Dialog::Pick(pick), Command::Move) => pick.picker.cursor.step(down, pick.picker.len()),
            (Dialog::Pick(_), Command::NextJurisdiction) => self.pick_in_next_jurisdiction(),
            (Dialog::Pick(pick), Command::Confirm) => {
                if let Some(choice) = pick.picker.selected().map(|entry| entry.value.clone()) {
                    self.choose(choice);
                }
            }
            (Dialog::Form(form), Command::Move | Command::NextPanel) => move_in_form(form, command, down),
            (Dialog::Form(_), Command::Confirm) => self.confirm_form(),
            (Dialog::Chooser(cursor), Command::Move) => cursor.step(down, Export::all().len()),
            (Dialog::Chooser(cursor), _) => {
                self.export = Export::all()[cursor.index];
                match command {
                    Command::WriteFile => self.open_write_file(),
                    Command::PrintOnExit => self.deliver(Goal::PrintOnExit),
                    _ => self.deliver(Goal::Copy),
                }
            }
            (Dialog::Question(question), Command::Move) => {
                question.cursor.step(across + down, question.asked.buttons().len())
            }
            (Dialog::Question(question), Command::Confirm) => {
                let (key, _) = question.asked.buttons()[question.cursor.index];
                self.press(key);
            }
            (Dialog::Question(question), _) => {
                let asked = question.asked.clone();
                self.dialogs.pop();
                self.answer(asked, command);
            }
            (
                Dialog::Report(_, scroll) | Dialog::Notice(.., scroll) | Dialog::Help(scroll),
                Command::Move,
            ) => scroll.step(down),
            (Dialog::Report(..), Command::Verify | Command::VerifyWriting) => {
                self.dialogs.pop();
                self.verify(command == Command::VerifyWriting);
            }
            _ => {}
        }
    }

    /// The first click selects a row, and a click on the selected row confirms it.
    pub(super) fn click_row(&mut self, index: usize) {
        let (cursor, length) = match self.dialogs.last_mut() {
            Some(Dialog::Pick(pick)) => {
                let length = pick.picker.len();
                (&mut pick.picker.cursor, length)
            }
            Some(Dialog::Browser(browser)) => {
                let length = browser.len();
                (&mut browser.cursor, length)
            }
            Some(Dialog::Chooser(cursor)) => (cursor, Export::all().len()),
            Some(Dialog::Form(form)) => return form.focus.index = index.min(form.shown_fields() - 1),
            _ => return,
        };
        if index < length && std::mem::replace(&mut cursor.index, index) == index {
            self.run(Command::Confirm, "");
        }
    }

    pub(super) fn confirm_form(&mut self) {
        let Some(Dialog::Form(form)) = self.dialogs.last_mut() else { return };
        let required =
            if form.purpose == Purpose::Connect { form.required_parent_fields() } else { form.fields.len() };
        let next_empty = (form.focus.index + 1..required).find(|&index| form.text(index).is_empty());
        if let Some(index) = next_empty {
            return form.focus.index = index;
        }
        let form = form.clone();
        let outcome = match form.purpose {
            Purpose::Variables => self.confirm_variables(&form),
            Purpose::SaveAs => self.confirm_save_as(form.text(0).trim()),
            Purpose::WriteFile => self.confirm_write_file(form.text(0).trim()),
            Purpose::Import => self.confirm_import(form.text(0)),
            Purpose::Connect => self.confirm_connect(&form),
            // It answers as it is typed, and has nothing to confirm.
            Purpose::Try(_) => Ok(()),
            Purpose::Description => {
                self.dialogs.pop();
                self.edit(|draft| draft.description = form.text(0).trim().to_owned());
                Ok(())
            }
        };
        if let (Err(error), Some(Dialog::Form(form))) = (outcome, self.dialogs.last_mut()) {
            form.problem = Some(error);
        }
    }

    pub(super) fn ask(&mut self, asked: Asked, title: &'static str, text: String) {
        self.dialogs.push(Dialog::Question(Question { asked, title, text, cursor: Cursor::default() }));
    }

    fn answer(&mut self, asked: Asked, command: Command) {
        match (asked, command) {
            (Asked::Recover(work), _) => {
                if command == Command::Yes {
                    self.open(work.0, work.1);
                    self.vars = work.2;
                }
                self.effects.push(Effect::ForgetAbandoned);
            }
            (Asked::Replace(_), Command::No) if self.dialogs.is_empty() => self.open_save_as(),
            (_, Command::No) => {}
            (Asked::Unsaved(next), _) => {
                self.resume = Some(next);
                if command == Command::Save { self.save() } else { self.resume() }
            }
            (Asked::Replace(save), _) => self.save_over(save),
            (Asked::ReplaceFile(file), _) => {
                self.effects.push(Effect::Write(SecretFile { may_replace: true, ..file }))
            }
            (Asked::ConvertToken, _) => self.convert_token(),
            (Asked::ReplaceProfile(login), _) => self.choose_secret_home(login),
            (Asked::UseSecretFile(login), _) => self.save_profile(login),
        }
    }
}

fn move_in_form(form: &mut Form, command: Command, by: isize) {
    match form.purpose {
        Purpose::Try(action) if command == Command::Move => {
            form.purpose = Purpose::Try(Action::ALL[wrapped(action as usize, by, Action::ALL.len())]);
            form.focus.step(0, form.shown_fields());
        }
        _ => form.focus.index = wrapped(form.focus.index, by, form.shown_fields()),
    }
}
