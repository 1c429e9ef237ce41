//! Opens the policy that a session token grants.

use crate::Result;
use crate::credential::Token;
use crate::policy::Policy;
use crate::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::tui::key::{Binding, Key};
use crate::tui::widgets::prose::{finding, paragraph};
use crate::tui::widgets::theme::{FAINT, PLAIN};
use crate::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::tui::workspace::{Document, Draft, Workspace};
use ratatui::layout::Rect;
use ratatui::text::Line;

pub(crate) struct Import {
    form: Form,
}

impl Import {
    pub fn new(pasted: &str) -> Self {
        let field = Field::Masked(pasted.into());
        Self { form: Form::default().with("Token", field, "paste a session token or a whole block") }
    }

    fn policy(&self, workspace: &Workspace) -> Result<Policy> {
        let policy = Token::decode(self.form.text(0))?.to_policy()?;
        workspace.link().refuse_secret_in(&Draft::of(&policy), &Document::default())?;
        Ok(policy)
    }

    fn note(&self, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        if self.form.text(0).is_empty() {
            let words = "Opens the policy that the token grants. Its signature is not checked.";
            return paragraph(FAINT, words, width);
        }

        match self.policy(workspace) {
            Ok(policy) => paragraph(PLAIN, &policy.summary().to_string(), width),
            Err(error) => finding(error.first(), width),
        }
    }
}

impl Keys for Import {
    type Command = FormCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<FormCommand>> {
        self.form.keys()
    }

    fn run(&mut self, command: FormCommand, _: Key, cx: &mut Context<'_>) {
        match command {
            FormCommand::NextField => {}
            FormCommand::Cancel => cx.close(),
            FormCommand::Confirm => match self.policy(cx.workspace) {
                Ok(policy) => cx.ask(Request::Leave(Next::open(Draft::of(&policy), Document::default()))),
                Err(error) => self.form.set_problem(Some(error)),
            },
        }
    }
}

impl Component for Import {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        self.form.draw(canvas, over, "Import a token", |width| self.note(view.workspace, width));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
