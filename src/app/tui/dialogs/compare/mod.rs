//! The policy on the screen beside its saved file, or beside any other.

mod other;

use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::theme::PLAIN;
use crate::app::tui::widgets::{Canvas, Scroll, changes, room};
use crate::app::tui::workspace::{Draft, Edit, Workspace};
use crate::policy::Policy;
use crate::text::safe;
use other::OtherPolicy;
use ratatui::layout::Rect;
use ratatui::text::Line;
use std::cell::RefCell;

pub(crate) struct Compare {
    /// With its name. `None` for the one on the screen.
    subject: Option<(String, Policy)>,
    /// `None` until there is one to compare with.
    other: Option<Other>,
    /// With the width that they are for. Nothing changes the policy while this is open.
    lines: RefCell<(u16, Vec<Line<'static>>)>,
    scroll: Scroll,
}

struct Other {
    label: String,
    policy: Policy,
    is_own_file: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    PickOther,
    Revert,
    Read(ReaderCommand),
}

impl Compare {
    pub fn with_saved(workspace: &Workspace) -> Self {
        let label = if workspace.document().is_on_disk() { "as saved" } else { "as opened" };
        let label = format!("{}, {label}", workspace.document().label());

        Self::with(workspace.saved_policy().map(|policy| Other {
            label,
            policy: policy.clone(),
            is_own_file: true,
        }))
    }

    /// It asks for the other one.
    pub fn of(name: &str, policy: Policy) -> Self {
        Self { subject: Some((safe(name), policy)), ..Self::with(None) }
    }

    fn with(other: Option<Other>) -> Self {
        Self { subject: None, other, lines: RefCell::default(), scroll: Scroll::default() }
    }

    fn picked(&mut self, other: Other, _: &mut Context<'_>) {
        *self = Self { subject: self.subject.take(), ..Self::with(Some(other)) };
    }

    fn can_revert(&self, workspace: &Workspace) -> bool {
        self.other.as_ref().is_some_and(|other| other.is_own_file) && workspace.is_modified()
    }

    fn revert(cx: &mut Context<'_>) {
        let saved =
            Draft { values: cx.workspace.draft().values.clone(), ..cx.workspace.document().saved.clone() };

        cx.close();
        cx.say(Mood::Good, format!("Back to the saved policy. {} undoes that.", Global::Undo.key()));
        cx.edit(Edit::Rewrite(Box::new(saved)));
    }

    fn describe(&self, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        let Some(Other { label, policy: old, .. }) = &self.other else {
            let subject = self.subject.as_ref().map_or("this unsaved policy", |(name, _)| name);
            return prose::paragraph(PLAIN, &format!("o picks a policy to compare {subject} with."), width);
        };
        if let Some((name, new)) = &self.subject {
            return changes::comparison(Some(name), old, new, label, width);
        }

        let Some(new) = workspace.shown().policy() else {
            let need = workspace.shown().needs.first().map(|need| need.words()).unwrap_or_default();
            return prose::paragraph(
                PLAIN,
                &format!("The policy needs {need} before it can be compared with {label}."),
                width,
            );
        };

        changes::comparison(None, old, new, label, width)
    }
}

impl Keys for Compare {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = vec![bind(&[Char('o')], Command::PickOther).hint(7, "another policy")];

        keys.extend(
            self.can_revert(workspace)
                .then(|| bind(&[Char('r')], Command::Revert).hint(8, "revert to saved")),
        );
        keys.extend(ReaderCommand::keys_as(Command::Read));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::PickOther => cx.open(OtherPolicy::default()),
            Command::Revert => Self::revert(cx),
            Command::Read(ReaderCommand::Scroll) => self.scroll.step(key.rows()),
            Command::Read(ReaderCommand::Close) => cx.close(),
        }
    }
}

impl Component for Compare {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        if self.other.is_none() {
            cx.open(OtherPolicy::default());
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let mut lines = self.lines.borrow_mut();
        if lines.0 != width {
            *lines = (width, self.describe(view.workspace, width));
        }

        let inside = canvas.dialog(over, "Compare", width, lines.1.len());
        prose::draw_scrolled(canvas, inside, lines.1.clone(), &self.scroll);
    }
}
