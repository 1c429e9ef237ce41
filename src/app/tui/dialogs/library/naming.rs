//! Asks for the name that a policy is renamed or copied to, or that a file from the trash gets.

use crate::app::os::files::{expand_home, shortened};
use crate::app::store::library::{Place, has_json_extension, save_path};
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
use std::path::{Path, PathBuf, is_separator};

pub(super) struct Naming {
    form: Form,
    original: Place,
    purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Rename,
    Duplicate,
    /// Its own place is taken, or not known. What is typed is a whole path.
    Restore,
}

impl Naming {
    pub fn new(original: Place, purpose: Purpose) -> Self {
        Self { form: Form::default().with("New name", Field::name(""), &original.name()), original, purpose }
    }

    pub fn to_restore(in_trash: PathBuf, suggested: &Path, problem: Option<Error>) -> Self {
        let mut form = Form::default().with("File", Field::name(&shortened(suggested)), "a path");
        form.set_problem(problem);
        Self { form, original: Place::File(in_trash), purpose: Purpose::Restore }
    }

    fn typed(&self) -> &str {
        self.form.text(0).trim()
    }

    /// Beside the original, unless that is an example.
    fn path(&self, workspace: &Workspace) -> PathBuf {
        if self.purpose == Purpose::Restore {
            return expand_home(self.typed());
        }

        let own_folder = if let Place::File(path) = &self.original { path.parent() } else { None };
        let name = if self.typed().is_empty() { self.original.name() } else { self.typed().to_owned() };
        let folder = own_folder.unwrap_or(workspace.save_folder());

        // The bytes stay as they are, so the extension does too.
        match &self.original {
            Place::File(path) if has_json_extension(path) => {
                folder.join(format!("{}.json", name.trim_end_matches(".json")))
            }
            _ => save_path(folder, &name),
        }
    }

    fn problem(&self) -> Option<Error> {
        let typed = self.typed();
        let (is_unfit, help) = match self.purpose {
            Purpose::Restore => {
                (typed.is_empty() || typed.ends_with(is_separator), "type the path of a new file")
            }
            Purpose::Rename | Purpose::Duplicate => {
                (typed.contains(is_separator), "type a name such as user-uploads, with no folder")
            }
        };
        (is_unfit || text::has_invisible(typed)).then(|| Error::new("that is not a name", help))
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        if let Some(problem) = self.problem() {
            return self.form.set_problem(Some(problem));
        }

        let to = self.path(cx.workspace);
        let change = match (self.purpose, self.original.clone()) {
            (Purpose::Rename, Place::File(from)) => LibraryChange::Rename { from, to },
            (Purpose::Restore, Place::File(in_trash)) => {
                LibraryChange::Restore(Trashed { origin: to, in_trash })
            }
            (_, from) => LibraryChange::Duplicate { from, to },
        };
        cx.start(Task::ChangeLibrary(change, Reply::to(Self::changed)));
    }

    fn title_and_note(&self, workspace: &Workspace) -> (String, String) {
        let (name, to) = (self.original.name(), shortened(&self.path(workspace)));
        match self.purpose {
            Purpose::Duplicate => (format!("Duplicate {name}"), format!("Copies it to {to}")),
            Purpose::Restore => ("Restore to".into(), "No file is ever replaced.".into()),
            Purpose::Rename => (
                format!("Rename {name}"),
                format!("Moves it to {to}. A script that uses the old name needs the new one."),
            ),
        }
    }

    fn changed(&mut self, outcome: Result<LibraryChanged>, cx: &mut Context<'_>) {
        match outcome {
            Ok(changed) => {
                cx.close();
                cx.update(Update::Library(changed));
            }
            Err(error) => self.form.set_problem(Some(error)),
        }
    }
}

impl Keys for Naming {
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

impl Component for Naming {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let (title, note) = self.title_and_note(view.workspace);
        self.form.draw(canvas, over, &title, |width| paragraph(FAINT, &note, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
