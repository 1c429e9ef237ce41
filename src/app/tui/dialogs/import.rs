//! Opens a pasted policy, or the one that a session token grants.

use crate::app::store::PolicyFile;
use crate::app::store::json_policy;
use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::{finding, paragraph};
use crate::app::tui::widgets::theme::{FAINT, PLAIN};
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, FormCommand};
use crate::app::tui::workspace::{Document, Draft, Workspace};
use crate::credential::Token;
use crate::policy::Policy;
use crate::{Result, text};
use ratatui::layout::Rect;
use ratatui::text::Line;

pub(crate) struct Import {
    form: Form,
}

impl Import {
    pub fn new(pasted: &str) -> Self {
        let field = Field::Masked(pasted.into());
        Self { form: Form::default().with("Paste", field, "a session token, a whole block, or a policy") }
    }

    /// Whether a paste is a token or a policy, and so no path or name.
    pub fn takes(pasted: &str) -> bool {
        Token::decode(pasted).is_ok() || written_policy(pasted).is_some()
    }

    fn policy(&self, workspace: &Workspace) -> Result<Policy> {
        let pasted = self.form.text(0);
        let policy = written_policy(pasted).unwrap_or_else(|| Token::decode(pasted)?.to_policy())?;
        workspace.connection().refuse_secret_in(&Draft::of(&policy), &Document::default())?;
        Ok(policy)
    }

    fn note(&self, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        if self.form.text(0).is_empty() {
            let words = "Opens a policy in TOML or JSON, or the one that a token grants. \
                         A token's signature is not checked.";
            return paragraph(FAINT, words, width);
        }

        match self.policy(workspace) {
            Ok(policy) => paragraph(PLAIN, &policy.summary().to_string(), width),
            Err(error) if error.findings().len() > 1 => {
                paragraph(PLAIN, &format!("{}. Enter shows more.", error.first().headline()), width)
            }
            Err(error) => finding(error.first(), width),
        }
    }
}

/// `None` unless the text is a policy, or JSON that holds no token.
fn written_policy(pasted: &str) -> Option<Result<Policy>> {
    let text = text::tidy(pasted).ok()?;
    // A path may start with a brace too, as in {user}/.
    let is_json = json_policy::is_json(&text) && text.trim_start()[1..].trim_start().starts_with('"');

    match PolicyFile::read(&text) {
        Ok(file) => Some(Ok(file.policy)),
        Err(error) => (is_json && Token::decode(pasted).is_err()).then_some(Err(error)),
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

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
