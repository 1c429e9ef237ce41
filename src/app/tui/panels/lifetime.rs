//! The Lifetime panel.

use super::warnings;
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::dialogs::lifetimes::{Lifetimes, presets};
use crate::app::tui::key::Key::{self, Char, Down, Enter, Left, Right, Up};
use crate::app::tui::key::{Binding, SPACE, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::widgets::theme::{FAINT, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, indented};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::lint::Field;
use ratatui::layout::Rect;

#[derive(Default)]
pub(super) struct Lifetime;

#[derive(Clone, Copy)]
pub(super) enum Command {
    Step,
    Pick,
}

impl Keys for Lifetime {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        const MORE_STEPS: &[Key] = &[Up, Down, Char('h'), Char('j'), Char('k'), Char('l')];
        vec![
            bind(&[Left, Right], Command::Step).or(MORE_STEPS).hint(8, "presets"),
            bind(&[Enter], Command::Pick).or(&[SPACE]).hint(8, "type"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let current = cx.workspace.draft().ttl;
        let next = match command {
            Command::Pick => return cx.open(Lifetimes::new(current)),
            Command::Step if key.columns() > 0 || key.rows() < 0 => {
                presets().find(|&preset| preset > current)
            }
            Command::Step => presets().rfind(|&preset| preset < current),
        };

        if let Some(ttl) = next {
            cx.edit(Edit::Ttl(ttl));
        }
    }
}

impl Component for Lifetime {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, _) = canvas.panel(area, Panel::Lifetime, view.focus);
        canvas.hit(area, Target::Item(0));

        let (ttl, clock) = (view.workspace.shown().draft.ttl, view.workspace.clock());
        let taken = canvas.line(inside, span(STRONG, ttl.to_string()));
        let rest = indented(inside, usize::from(taken.width) + 2);

        let until = span(FAINT, format!("until {}", clock.time(ttl.after(clock.now))));
        let free = warnings::draw_below_or_beside(canvas, area, rest, warnings::line(Field::Ttl, view));
        if until.width() <= free.width.into() {
            canvas.right(free, until);
        }
    }

    fn click(&mut self, _: usize) -> bool {
        true
    }
}
