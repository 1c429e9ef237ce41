//! Takes a paste: it opens a policy, and hands a token or an error on to be explained.

use super::explanation::Explanation;
use crate::Result;
use crate::app::parent::key_file;
use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::{finding, paragraph};
use crate::app::tui::widgets::theme::{FAINT, PLAIN};
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Document, Draft, Workspace};
use crate::app::workflow::diagnose;
use crate::app::workflow::review::Subject;
use crate::policy::Policy;
use ratatui::layout::Rect;
use ratatui::text::Line;

pub(crate) struct Import {
    form: Form,
}

impl Import {
    pub fn new(pasted: &str) -> Self {
        let field = Field::Masked(pasted.into());
        Self { form: Form::default().with("Paste", field, "a token, a link, an error, or a policy") }
    }

    /// Whether a paste is a token, an error or a policy, and so no path or name.
    pub fn takes(pasted: &str) -> bool {
        // A file of keys may be JSON too, or name an error in a comment.
        (Subject::of(pasted).is_some() || diagnose::holds_error(pasted)) && !key_file::holds_keys(pasted)
    }

    pub fn open_for(pasted: &str, cx: &mut Context<'_>) {
        match Explanation::of(pasted, cx.workspace) {
            Some(explanation) => cx.open(explanation),
            None => cx.open(Self::new(pasted)),
        }
    }

    /// `false` if there is nothing in it to explain.
    fn hand_on(pasted: &str, cx: &mut Context<'_>) -> bool {
        let Some(explanation) = Explanation::of(pasted, cx.workspace) else { return false };

        cx.close();
        cx.open(explanation);
        true
    }

    fn policy(&self, workspace: &Workspace) -> Result<Policy> {
        let pasted = self.form.text(0);
        let policy = Subject::of(pasted).unwrap_or(Subject::Token).read(pasted)?;
        workspace.connection().refuse_secret_in(&Draft::of(&policy), &Document::default())?;
        Ok(policy)
    }

    fn note(&self, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        if self.form.text(0).is_empty() {
            let words = "Explains a whole message with a token, a link or a client's error, or opens a policy in TOML or JSON.";
            return paragraph(FAINT, words, width);
        }

        match self.policy(workspace) {
            Ok(_) if Subject::of(self.form.text(0)) == Some(Subject::Token) => {
                paragraph(FAINT, "Enter checks this token.", width)
            }
            Ok(policy) => paragraph(PLAIN, &policy.summary().to_string(), width),
            Err(error) if error.findings().len() > 1 => {
                paragraph(PLAIN, &format!("{}. Enter shows more.", error.first().headline()), width)
            }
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
            FormCommand::Confirm if Self::hand_on(self.form.text(0), cx) => {}
            FormCommand::Confirm => match self.policy(cx.workspace) {
                Ok(policy) => cx.ask(Request::Leave(Next::open(Draft::of(&policy), Document::default()))),
                Err(error) if error.findings().len() > 1 => {
                    cx.close();
                    cx.open(Notice::of_error("This cannot be opened", &error));
                }
                Err(error) => self.form.set_problem(Some(error)),
            },
        }
    }
}

impl Component for Import {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        self.form.draw(canvas, over, "Import", |width| self.note(view.workspace, width));
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        Self::hand_on(&[self.form.text(0), text].concat(), cx)
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
