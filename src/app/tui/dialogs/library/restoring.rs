//! Asks where a file from the trash goes, if its own place is taken or not known.

use crate::app::store::files::{expand_home, shortened};
use crate::app::store::library_change::{LibraryChange, LibraryChanged, Trashed};
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Update, Workspace};
use crate::{Error, Result, text};
use ratatui::layout::Rect;
use std::path::{Path, PathBuf};

pub(super) struct Restoring {
    in_trash: PathBuf,
    form: Form,
}

impl Restoring {
    pub fn new(in_trash: PathBuf, suggested: &Path, problem: Option<Error>) -> Self {
        let mut form = Form::default().with("File", Field::name(&shortened(suggested)), "a path");
        form.set_problem(problem);
        Self { in_trash, form }
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        let typed = self.form.text(0).trim();
        if typed.is_empty() || typed.ends_with(std::path::is_separator) || text::has_invisible(typed) {
            return self
                .form
                .set_problem(Some(Error::new("that is not a file name", "type the path of a new file")));
        }

        let trashed = Trashed { origin: expand_home(typed), in_trash: self.in_trash.clone() };
        cx.start(Task::ChangeLibrary(LibraryChange::Restore(trashed), Reply::to(Self::restored)));
    }

    fn restored(&mut self, outcome: Result<LibraryChanged>, cx: &mut Context<'_>) {
        match outcome {
            Ok(changed) => {
                cx.close();
                cx.update(Update::Library(changed));
            }
            Err(error) => self.form.set_problem(Some(error)),
        }
    }
}

impl Keys for Restoring {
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

impl Component for Restoring {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        self.form
            .draw(canvas, over, "Restore to", |width| paragraph(FAINT, "No file is ever replaced.", width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
