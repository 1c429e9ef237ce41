//! Asks for the values of the variables in the paths.

use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::lint::values::check_value;
use ratatui::layout::Rect;

pub(crate) struct Variables {
    form: Form,
    next: Next,
}

impl Variables {
    pub fn new(workspace: &Workspace, next: Next) -> Self {
        let mut form = Form::default();
        for name in &workspace.shown().variables {
            let value = workspace.draft().values.get(name).unwrap_or_default();
            form = form.with(name, Field::plain(value), "one segment of a path");
        }

        let first_empty = form.entries().position(|(_, value)| value.is_empty());
        form.focus_on(first_empty.unwrap_or(0));
        Self { form, next }
    }

    fn edit(&self) -> Edit {
        Edit::Values(self.form.entries().map(|(name, value)| (name.into(), value.into())).collect())
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        if self.form.focus_next_empty(self.form.entries().count()) {
            return;
        }

        let accepted = cx.workspace.draft().accepted;
        let problem =
            self.form.entries().find_map(|(name, value)| check_value(name, Some(value), accepted).err());
        if problem.is_some() {
            return self.form.set_problem(problem);
        }

        cx.close();
        cx.edit(self.edit());
        cx.ask(Request::GoOn(self.next.clone()));
    }
}

impl Keys for Variables {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => self.form.move_focus(key),
            FormCommand::Confirm => self.confirm(cx),
            FormCommand::Cancel => cx.close(),
        }
    }
}

impl Component for Variables {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let note = "These values are used for minting. The saved policy keeps its variables.";
        self.form.draw(canvas, over, "Variables", |width| paragraph(FAINT, note, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }

    fn pending_edit(&self) -> Option<Edit> {
        Some(self.edit())
    }
}
