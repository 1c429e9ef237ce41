//! Asks for the object and the method of a presigned link.

use crate::Result;
use crate::app::r2::link::{Method, Presigned};
use crate::app::tui::completion::{Completion, Typed};
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::key::Key::{self, BackTab, Enter, Esc, Tab};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::widgets::prose::{finding, paragraph};
use crate::app::tui::widgets::theme::{FAINT, STRONG};
use crate::app::tui::widgets::{Canvas, Controls, Field, Form, wrapped};
use crate::app::tui::workspace::{ExportTo, Workspace};
use crate::policy::{Grant, spell_out};
use ratatui::layout::Rect;
use ratatui::text::Line;

const METHODS: [Method; 4] = [Method::Get, Method::Put, Method::Head, Method::Delete];

pub(crate) struct Presign {
    form: Form,
    /// Those whose action the policy grants, or else just the first.
    methods: Vec<Method>,
    chosen: usize,
    to: ExportTo,
    completion: Completion,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Confirm,
    Complete,
    NextMethod,
    Cancel,
}

impl Presign {
    pub fn new(workspace: &Workspace, to: ExportTo) -> Self {
        let granted = workspace.draft().actions;
        let mut methods: Vec<Method> =
            METHODS.into_iter().filter(|method| granted.contains(method.action())).collect();
        if methods.is_empty() {
            methods.push(METHODS[0]);
        }

        let grant = workspace.shown().grant();
        let start =
            grant.and_then(|grant| grant.objects().chain(grant.prefixes()).next()).unwrap_or_default();
        let form = Form::default().with("Object", Field::plain(start), "its key");
        Self { form, methods, chosen: 0, to, completion: Completion::default() }
    }

    /// `None` until the key names more than a folder.
    fn link(&self, grant: &Grant) -> Option<Result<Presigned>> {
        let key = self.form.text(0);
        if key.is_empty() || (key.ends_with('/') && grant.objects().all(|object| object != key)) {
            return None;
        }

        let link = Presigned::new(self.methods[self.chosen], key);
        Some(link.and_then(|link| link.narrow(grant).map(|_| link)))
    }

    fn note(&self, grant: &Grant, width: u16) -> Vec<Line<'static>> {
        let verb = match self.methods[self.chosen] {
            Method::Get => "download",
            Method::Put => "upload or overwrite",
            Method::Head => "look up",
            Method::Delete => "DELETE",
        };
        let lifetime = spell_out(grant.ttl.seconds());
        let words = format!("Anyone with the link can {verb} this one object, for {lifetime}.");

        match self.link(grant) {
            None => [
                paragraph(FAINT, "Type the rest of the object's key.", width),
                paragraph(FAINT, &words, width),
            ]
            .concat(),
            Some(Ok(_)) => paragraph(STRONG, &words, width),
            Some(Err(error)) => finding(error.first(), width),
        }
    }
}

impl Keys for Presign {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let confirm = if self.to == ExportTo::Clipboard { "mint and copy" } else { "print on exit" };
        let keys = [
            bind(&[Enter], Command::Confirm).hint(9, confirm),
            bind(&[Tab], Command::NextMethod)
                .or(&[BackTab])
                .hint(7, "method")
                .hinted_if(self.methods.len() > 1),
            bind(&[Esc], Command::Cancel).hint(9, "cancel"),
        ];
        self.completion.key(Command::Complete).into_iter().chain(keys).collect()
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let link = cx.workspace.shown().grant().and_then(|grant| self.link(grant));
        match (command, link) {
            (Command::NextMethod, _) => self.chosen = wrapped(self.chosen, key.rows(), self.methods.len()),
            (Command::Confirm, Some(Ok(link))) => cx.ask(Request::DeliverLink(link, self.to.clone())),
            (Command::Confirm, _) => {}
            (Command::Complete, _) => self.completion.take(self.form.focused_mut()),
            (Command::Cancel, _) => cx.cancel(),
        }
    }
}

impl Component for Presign {
    fn place(&self) -> Place {
        Place::OverPanels
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let title = format!("A presigned link: {}", self.methods[self.chosen].name());
        let grant = view.workspace.shown().grant();
        let inside = self.form.draw(canvas, over, &title, |width| {
            grant.map(|grant| self.note(grant, width)).unwrap_or_default()
        });
        self.completion.draw_rest(canvas, inside, self.form.focused());
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        self.completion.follow(self.form.focused(), Typed::Key, cx);
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.form)
    }
}
