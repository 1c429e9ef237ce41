//! Asks for the file that credentials or a signer are written to.

use crate::Error;
use crate::app::explain::Output;
use crate::app::store::files::expand_home;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Destination, Export, Workspace};
use crate::export::Format;
use ratatui::layout::Rect;

pub(crate) struct WriteFile {
    form: Form,
    export: Export,
}

impl WriteFile {
    pub fn new(export: Export) -> Self {
        Self { form: Form::default().with("File", Field::name(""), &suggested_file(export)), export }
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        let typed = self.form.text(0).trim();
        if typed.ends_with(std::path::is_separator) {
            return self.form.set_problem(Some(Error::new("that is a folder", "add a file name")));
        }

        let path = if typed.is_empty() { suggested_file(self.export).into() } else { expand_home(typed) };
        cx.ask(Request::Deliver(self.export, Destination::File { path, may_replace: false }));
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

    fn run(&mut self, command: FormCommand, _: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => {}
            FormCommand::Confirm => self.confirm(cx),
            FormCommand::Cancel => cx.cancel(),
        }
    }
}

impl Component for WriteFile {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let what = self.export.noun();
        let note = if self.export.is_signer() {
            format!("Writes the {what}. It holds no secret, so it can go into git.")
        } else {
            format!(
                "Mints and writes the {what} to a file that only you can read (0600). Keep it out of git."
            )
        };
        self.form.draw(canvas, over, "Write a file", |width| paragraph(FAINT, &note, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
