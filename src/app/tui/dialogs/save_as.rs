//! Asks where to save the policy.

use crate::app::os::files::shortened;
use crate::app::store::library;
use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::Workspace;
use crate::{Error, text};
use ratatui::layout::Rect;
use std::path::PathBuf;

pub(crate) struct SaveAs {
    form: Form,
    /// Taken when nothing is typed.
    suggestion: String,
    next: Next,
}

impl SaveAs {
    pub fn new(workspace: &Workspace, next: Next) -> Self {
        let name = workspace.document().stem();
        let suggestion = if name.is_empty() { workspace.draft().bucket.clone() } else { name.to_owned() };
        Self { form: Form::default().with("Name", Field::name(""), &suggestion), suggestion, next }
    }

    fn path(&self, workspace: &Workspace) -> PathBuf {
        let typed = self.form.text(0).trim();
        library::save_path(workspace.save_folder(), if typed.is_empty() { &self.suggestion } else { typed })
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        let typed = self.form.text(0).trim();
        if typed.ends_with(std::path::is_separator) || text::has_invisible(typed) {
            let problem =
                Error::new("that is not a file name", "type a name such as user-uploads, or a path");
            return self.form.set_problem(Some(problem));
        }

        cx.ask(Request::SaveTo(self.path(cx.workspace), self.next.clone()));
    }
}

impl Keys for SaveAs {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, _: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => {}
            FormCommand::Confirm => self.confirm(cx),
            FormCommand::Cancel => cx.close(),
        }
    }
}

impl Component for SaveAs {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let note = format!("Saves to {}", shortened(&self.path(view.workspace)));
        self.form.draw(canvas, over, "Save as", |width| paragraph(FAINT, &note, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
