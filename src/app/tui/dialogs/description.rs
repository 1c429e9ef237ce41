//! Edits the policy's note for people.

use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Edit, Workspace};
use ratatui::layout::Rect;

pub(crate) struct Description {
    form: Form,
}

impl Description {
    pub fn new(workspace: &Workspace) -> Self {
        let field = Field::name(&workspace.draft().description);
        Self { form: Form::default().with("Text", field, "a note for people; it is never signed") }
    }

    fn edit(&self) -> Edit {
        Edit::Description(self.form.text(0).trim().into())
    }
}

impl Keys for Description {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, _: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => {}
            FormCommand::Cancel => cx.close(),
            FormCommand::Confirm => {
                cx.close();
                cx.edit(self.edit());
            }
        }
    }
}

impl Component for Description {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        self.form.draw(canvas, over, "Description", |_| Vec::new());
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }

    fn pending_edit(&self) -> Option<Edit> {
        Some(self.edit())
    }
}
