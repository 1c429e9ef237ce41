//! Lists the unsaved work of earlier builders, where no start screen does.

use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::key::Key::{self, Char, Down, Enter, Esc, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::app::tui::widgets::theme::{FAINT, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Cursor, Target, below, prose, room, row};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;

const WIDTH: u16 = 65;
const MOST_ROWS: usize = 6;
/// Kept free, so that the box does not jump as the cursor moves.
const ABOUT_ROWS: usize = 3;

#[derive(Default)]
pub(crate) struct Recovery {
    cursor: Cursor,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Restore,
    Discard,
    Later,
}

impl Keys for Recovery {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let all = workspace.abandoned();
        let can_be_opened = all.get(self.cursor.index).is_some_and(|unsaved| unsaved.opened.is_ok());
        vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS).hint(4, "move").hinted_if(all.len() > 1),
            bind(&[Char('r')], Command::Restore).or(&[Enter]).hint(9, "restore").hinted_if(can_be_opened),
            bind(&[Char('d')], Command::Discard).hint(8, "discard"),
            bind(&[Esc], Command::Later).hint(9, "decide later"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let all = cx.workspace.abandoned();
        let Some(selected) = all.get(self.cursor.index) else { return cx.close() };

        match command {
            Command::Move => self.cursor.step(key.rows(), all.len()),
            Command::Restore => {
                Next::restore(selected).into_iter().for_each(|next| cx.ask(Request::GoOn(next)))
            }
            Command::Discard => cx.ask(Request::Discard(selected.path.clone())),
            Command::Later => cx.close(),
        }
    }
}

impl Component for Recovery {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let all = view.workspace.abandoned();
        let Some(selected) = all.get(self.cursor.index) else { return };

        let width = room(over, WIDTH);
        let about =
            prose::paragraph(FAINT, &canvas.veil.over(&selected.about(view.workspace.clock())), width);
        let rows = all.len().min(MOST_ROWS);
        let inside = canvas.dialog(over, "Unsaved work", width, rows + 1 + about.len().max(ABOUT_ROWS));

        let (list, shown) = (Rect { height: rows as u16, ..inside }, self.cursor.window(all.len(), rows));
        canvas.scrollbar(list, &shown, all.len());
        for (place, index) in shown.enumerate() {
            let area = row(list, place);
            let left = canvas.right(area, span(FAINT, all[index].outline()));
            canvas.name(left, span(PLAIN, all[index].label()));

            canvas.hit(area, Target::Item(index));
            if index == self.cursor.index {
                canvas.select(area);
            }
        }
        canvas.lines(below(inside, rows as u16 + 1), about);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        match cx.workspace.abandoned().len() {
            0 => cx.close(),
            count => self.cursor.index = self.cursor.index.min(count - 1),
        }
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, item + 1)
    }
}
