//! Asks for the file that credentials or a signer are written to.

use crate::app::explain::Output;
use crate::app::os::files::expand_home;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Export, ExportTo, FileChoice, Workspace};
use crate::app::workflow::write::Consent;
use crate::export::Format;
use crate::{Error, Result};
use ratatui::layout::Rect;

const FILE: usize = 0;
const NAME: usize = 1;

pub(crate) struct WriteFile {
    form: Form,
    export: Export,
}

impl WriteFile {
    pub fn new(export: Export) -> Self {
        let mut form = Form::default().with("File", Field::name(""), &suggested_file(export));
        if let Some(label) = name_label(export) {
            form = form.with(label, Field::name(""), "r2");
        }
        Self { form, export }
    }

    fn choice(&self) -> Result<FileChoice> {
        let (typed, name) = (self.form.text(FILE).trim(), self.form.text(NAME).trim());
        if typed.ends_with(std::path::is_separator) {
            return Err(Error::new("that is a folder", "add a file name"));
        }
        let name =
            (!name.is_empty()).then(|| Output::check_name(name).map(|()| name.to_owned())).transpose()?;

        let path = if typed.is_empty() { suggested_file(self.export).into() } else { expand_home(typed) };
        Ok(FileChoice { path, name, consent: Consent::NotAsked })
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        match self.choice() {
            Ok(choice) => cx.ask(Request::Deliver(self.export, ExportTo::File(choice))),
            Err(problem) => self.form.set_problem(Some(problem)),
        }
    }

    fn note(&self) -> String {
        let what = self.export.noun();
        if self.export.is_signer() {
            return format!("Writes the {what}. It holds no secret, so it can go into git.");
        }

        let merging = if self.export.content().can_be_merged() {
            " A file with other settings keeps them."
        } else {
            ""
        };
        format!("Mints and writes the {what} to a file that others cannot read. Keep it out of git.{merging}")
    }
}

fn name_label(export: Export) -> Option<&'static str> {
    match export {
        Export::Whole(Output::Format(Format::AwsProfile | Format::AwsCredentials)) => Some("Profile"),
        Export::Whole(Output::Format(Format::Rclone)) => Some("Remote"),
        _ => None,
    }
}

fn suggested_file(export: Export) -> String {
    let format = match export {
        Export::Whole(Output::Format(format)) => format,
        Export::Signer(language) => return format!("r2_signer.{}", language.extension()),
        _ => return "r2-credentials.txt".into(),
    };

    let extension = match format {
        Format::Env => "sh",
        Format::Fish => "fish",
        Format::Powershell => "ps1",
        Format::Dotenv => "env",
        Format::Json | Format::CredentialProcess => "json",
        Format::AwsProfile | Format::AwsCredentials | Format::Rclone => "conf",
        Format::Duckdb => "sql",
        Format::Python => "py",
        Format::Javascript => "mjs",
    };
    format!("r2-credentials.{extension}")
}

impl Keys for WriteFile {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => self.form.move_focus(key),
            FormCommand::Confirm => self.confirm(cx),
            FormCommand::Cancel => cx.cancel(),
        }
    }
}

impl Component for WriteFile {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        self.form.draw(canvas, over, "Write a file", |width| paragraph(FAINT, &self.note(), width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
