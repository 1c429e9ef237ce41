//! Asks for the name that a policy is renamed or copied to.

use crate::app::store::files::shortened;
use crate::app::store::library::{Place, has_json_extension, save_path};
use crate::app::store::library_change::{LibraryChange, LibraryChanged};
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

pub(super) struct Naming {
    form: Form,
    original: Place,
    keeps_original: bool,
}

impl Naming {
    pub fn new(original: Place, keeps_original: bool) -> Self {
        Self {
            form: Form::default().with("New name", Field::name(""), &original.name()),
            original,
            keeps_original,
        }
    }

    fn typed(&self) -> &str {
        self.form.text(0).trim()
    }

    /// Beside the original, unless that is an example.
    fn path(&self, workspace: &Workspace) -> PathBuf {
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

    fn confirm(&mut self, cx: &mut Context<'_>) {
        if self.typed().contains(std::path::is_separator) || text::has_invisible(self.typed()) {
            let problem =
                Error::new("that is not a name", "type a name such as user-uploads, with no folder");
            return self.form.set_problem(Some(problem));
        }

        let to = self.path(cx.workspace);
        let change = match &self.original {
            Place::File(from) if !self.keeps_original => LibraryChange::Rename { from: from.clone(), to },
            from => LibraryChange::Duplicate { from: from.clone(), to },
        };
        cx.start(Task::ChangeLibrary(change, Reply::to(Self::changed)));
    }

    fn note(&self, path: &Path) -> String {
        if self.keeps_original {
            return format!("Copies it to {}", shortened(path));
        }
        format!("Moves it to {}. A script that uses the old name needs the new one.", shortened(path))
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
        let title =
            format!("{} {}", if self.keeps_original { "Duplicate" } else { "Rename" }, self.original.name());
        self.form.draw(canvas, over, &title, |width| {
            paragraph(FAINT, &self.note(&self.path(view.workspace)), width)
        });
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
