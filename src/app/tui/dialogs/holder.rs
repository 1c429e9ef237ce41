//! Asks whom the next credential is for.

use crate::app::store::history::{Recipient, checked_holder};
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::FAINT;
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Update, Workspace};
use ratatui::layout::Rect;

pub(super) struct Holder {
    form: Form,
}

impl Holder {
    pub fn new(workspace: &Workspace) -> Self {
        let field = Field::name(workspace.recipient().holder.as_deref().unwrap_or_default());
        Self { form: Form::default().with("For", field, "a person, a team, a job or a ticket") }
    }

    fn confirm(&mut self, cx: &mut Context<'_>) {
        let typed = Some(self.form.text(0)).filter(|typed| !typed.trim().is_empty());

        match typed.map(checked_holder).transpose() {
            Ok(holder) => {
                cx.close();
                cx.update(Update::Recipient(Recipient { holder, ..cx.workspace.recipient().clone() }));
            }
            Err(problem) => self.form.set_problem(Some(problem)),
        }
    }
}

impl Keys for Holder {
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

impl Component for Holder {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let note = "It goes into the history, so that you can find this credential and take it back. It is never signed.";
        self.form.draw(canvas, over, "For whom?", |width| paragraph(FAINT, note, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
