//! Asks for the command to run, and offers the earlier ones.

use super::Run;
use crate::Result;
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::flows::objections::is_file_as_opened;
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::theme::{ACCENT, FAINT, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Cursor, Field, Target, below, indented, prose, room, row};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;

const MOST_ROWS: usize = 5;

const NOTE: &str = "It really runs, behind a gateway, under the policy on the screen. \
    A request that the policy does not allow waits for you.";

pub(crate) struct Prompt {
    field: Field,
    /// The newest first.
    earlier: Vec<String>,
    /// Row 0 is what was typed, and the earlier commands follow.
    cursor: Cursor,
    typed: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Recall,
    Run,
    Close,
}

impl Default for Prompt {
    fn default() -> Self {
        Self { field: Field::plain(""), earlier: Vec::new(), cursor: Cursor::default(), typed: String::new() }
    }
}

impl Prompt {
    fn earlier_read(&mut self, outcome: Result<Vec<String>>, cx: &mut Context<'_>) {
        match outcome {
            Ok(earlier) => self.earlier = earlier,
            Err(error) => cx
                .say(Mood::Warning, format!("Earlier commands cannot be read: {}", error.first().headline())),
        }
        self.earlier.retain(|command| !cx.workspace.connection().secret_is_in(command));
    }

    fn go_to(&mut self, index: usize) {
        if self.cursor.index == 0 {
            self.typed = self.field.text().to_owned();
        }

        self.cursor.click(index.min(self.earlier.len()), self.earlier.len() + 1);
        self.field =
            Field::plain(self.cursor.index.checked_sub(1).map_or(&self.typed, |index| &self.earlier[index]));
    }
}

impl Keys for Prompt {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let is_empty = self.field.text().trim().is_empty();

        vec![
            bind(&[Enter], Command::Run).hint(9, if is_empty { "open a shell" } else { "run" }),
            bind(&[Up, Down], Command::Recall)
                .or(&[Ctrl('p'), Ctrl('n')])
                .hint(6, "earlier commands")
                .hinted_if(!self.earlier.is_empty()),
            bind(&[Esc], Command::Close).hint(9, "cancel"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            // As in a shell, Up goes back in time.
            Command::Recall => self.go_to(self.cursor.index.saturating_add_signed(-key.rows())),
            Command::Close => cx.close(),
            Command::Run if !is_file_as_opened(None, cx) => {}
            Command::Run => {
                cx.close();
                Run::new(self.field.text().trim_end(), cx.workspace).into_iter().for_each(|run| cx.open(run));
            }
        }
    }
}

impl Component for Prompt {
    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::ReadCommands(Reply::to(Self::earlier_read)));
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let note = prose::paragraph(FAINT, NOTE, width);
        let rows = self.earlier.len().min(MOST_ROWS);
        let inside = canvas.dialog(over, "Run a command", width, rows + 2 + note.len());

        // The newest stands just above the field.
        let shown = self.cursor.window_around(self.cursor.index.saturating_sub(1), self.earlier.len(), rows);
        for (place, index) in shown.rev().enumerate() {
            let style = if index + 1 == self.cursor.index { PLAIN } else { FAINT };
            canvas.line(indented(row(inside, place), 2), span(style, &self.earlier[index]));
            canvas.hit(row(inside, place), Target::Item(index + 1));
        }

        canvas.line(row(inside, rows), span(ACCENT.bold(), "$ "));
        self.field.draw(
            canvas,
            indented(row(inside, rows), 2),
            "such as aws s3 sync; with none, a shell",
            true,
        );
        canvas.lines(below(inside, rows as u16 + 2), note);
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.field)
    }

    fn click(&mut self, item: usize) -> bool {
        self.go_to(item);
        false
    }
}
