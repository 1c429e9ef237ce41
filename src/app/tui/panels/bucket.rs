//! The Bucket panel.

use super::warnings;
use crate::app::tui::commands;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::Key::{self, Char, Enter, Left, Right};
use crate::app::tui::key::{Binding, SPACE, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{FAINT, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, indented, marks};
use crate::app::tui::workspace::{Edit, Workspace};
use ratatui::layout::Rect;

#[derive(Default)]
pub(super) struct Bucket;

#[derive(Clone, Copy)]
pub(super) enum Command {
    Pick,
    StepJurisdiction,
}

pub(super) fn step_jurisdiction(by: isize, cx: &mut Context<'_>) {
    let (draft, link) = (cx.workspace.draft(), cx.workspace.connection());
    let next = link.next_jurisdiction(draft.jurisdiction, by);

    cx.ask(Request::Focus(Panel::Bucket));
    cx.say(Mood::Plain, format!("The jurisdiction is now {}.", next.unwrap_or(link.own_jurisdiction())));
    cx.edit(Edit::Bucket(draft.bucket.clone(), next));
}

impl Keys for Bucket {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        vec![
            bind(&[Enter], Command::Pick).or(&[SPACE]).hint(8, "pick"),
            bind(&[Left, Right], Command::StepJurisdiction)
                .or(&[Char('h'), Char('l')])
                .hint(3, "jurisdiction"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Pick => cx.run(commands::Command::PickBucket),
            Command::StepJurisdiction => step_jurisdiction(key.columns(), cx),
        }
    }
}

impl Component for Bucket {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, _) = canvas.panel(area, Panel::Bucket, view.focus);
        canvas.hit(area, Target::Item(0));

        let (draft, link) = (&view.workspace.shown().draft, view.workspace.connection());
        let left = canvas.right(inside, marks::jurisdiction(draft.jurisdiction, link.own_jurisdiction()));
        let right = Rect { x: left.right(), width: inside.width - left.width, ..inside };
        canvas.hit(right, Target::Run(commands::Command::NextJurisdiction));

        let name =
            if draft.bucket.is_empty() { span(FAINT, "none picked") } else { span(STRONG, &draft.bucket) };
        let taken = canvas.name(left, name);

        let warning =
            view.workspace.lacks_bucket().then(|| marks::marked(Mood::Warning, "not seen by the parent"));
        warnings::draw_below_or_beside(canvas, area, indented(left, usize::from(taken.width) + 2), warning);
    }

    fn click(&mut self, _: usize) -> bool {
        true
    }
}
