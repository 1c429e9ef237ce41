//! The Bucket panel.

use crate::tui::commands;
use crate::tui::component::{Component, Context, Keys, View};
use crate::tui::dialogs::buckets::Buckets;
use crate::tui::key::Key::{self, Char, Enter, Left, Right};
use crate::tui::key::{Binding, SPACE, bind};
use crate::tui::panel::Panel;
use crate::tui::widgets::theme::{FAINT, STRONG, span};
use crate::tui::widgets::{Canvas, Target, marks};
use crate::tui::workspace::{Edit, Workspace};
use ratatui::layout::Rect;

#[derive(Default)]
pub(super) struct Bucket;

#[derive(Clone, Copy)]
pub(super) enum Command {
    Pick,
    StepJurisdiction(isize),
}

pub(super) fn step_jurisdiction(by: isize, cx: &mut Context<'_>) {
    let next = cx.workspace.link().next_jurisdiction(cx.workspace.draft().jurisdiction, by);
    cx.edit(Edit::Jurisdiction(next));
}

impl Keys for Bucket {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        vec![
            bind(&[Enter], Command::Pick).hint(8, "pick"),
            bind(&[SPACE], Command::StepJurisdiction(1)).or(&[Right, Char('l')]).hint(3, "jurisdiction"),
            bind(&[Left, Char('h')], Command::StepJurisdiction(-1)),
        ]
    }

    fn run(&mut self, command: Command, _: Key, cx: &mut Context<'_>) {
        match command {
            Command::Pick => cx.open(Buckets::new(cx.workspace)),
            Command::StepJurisdiction(by) => step_jurisdiction(by, cx),
        }
    }
}

impl Component for Bucket {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, _) = canvas.panel(area, Panel::Bucket, view.focus);
        canvas.hit(area, Target::Item(0));

        let (draft, link) = (&view.workspace.shown().draft, view.workspace.link());
        let left = canvas.right(inside, marks::jurisdiction(draft.jurisdiction, link.own_jurisdiction()));
        let right = Rect { x: left.right(), width: inside.width - left.width, ..inside };
        canvas.hit(right, Target::Run(commands::Command::NextJurisdiction));

        let name =
            if draft.bucket.is_empty() { span(FAINT, "none picked") } else { span(STRONG, &draft.bucket) };
        canvas.line(left, name);
    }

    fn click(&mut self, _: usize) -> bool {
        true
    }
}
