//! A question, whose answers each carry what they ask for.

use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::Key::{self, Char, Enter, Esc, Left, Right, Tab};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::{KEY, PLAIN, SELECTED, span};
use crate::app::tui::widgets::{Canvas, Cursor, Target, room, row};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;
use ratatui::text::Line;

const WIDTH: u16 = 57;

pub(crate) struct Question {
    title: &'static str,
    text: String,
    listed: Vec<Line<'static>>,
    answers: Vec<Choice>,
    cursor: Cursor,
}

struct Choice {
    key: &'static [Key; 1],
    other_keys: &'static [Key],
    words: &'static str,
    requests: Vec<Request>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Answer(usize),
    Move,
    Back,
}

impl Question {
    pub fn new(title: &'static str, text: impl Into<String>) -> Self {
        Self { title, text: text.into(), listed: Vec::new(), answers: Vec::new(), cursor: Cursor::default() }
    }

    /// The first is selected, so it must be the one that loses nothing. `words` start with a verb, and no key
    /// may be safe in one question and harmful in another.
    pub fn answer(
        mut self,
        key: &'static [Key; 1],
        words: &'static str,
        requests: impl IntoIterator<Item = Request>,
    ) -> Self {
        self.answers.push(Choice { key, other_keys: &[], words, requests: requests.into_iter().collect() });
        self
    }

    /// More keys for the last answer, which its button does not show.
    pub fn also_by(mut self, keys: &'static [Key]) -> Self {
        if let Some(last) = self.answers.last_mut() {
            last.other_keys = keys;
        }
        self
    }

    /// Lines that stand below the text.
    pub fn listing(self, listed: Vec<Line<'static>>) -> Self {
        Self { listed, ..self }
    }
}

impl Keys for Question {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = Vec::new();
        for (index, answer) in self.answers.iter().enumerate() {
            keys.push(bind(answer.key, Command::Answer(index)).or(answer.other_keys));
        }
        keys.extend([
            bind(&[Left, Right], Command::Move).or(&[Char('h'), Char('l'), Tab]).hint(3, "move"),
            bind(&[Enter], Command::Answer(self.cursor.index)).hint(4, "choose"),
            bind(&[Esc], Command::Back).hint(8, "back"),
        ]);
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => self.cursor.step(key.columns() + key.rows(), self.answers.len()),
            Command::Back => cx.close(),
            Command::Answer(index) => {
                cx.close();
                self.answers[index].requests.drain(..).for_each(|request| cx.ask(request));
            }
        }
    }
}

impl Component for Question {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let width = room(over, WIDTH);
        let mut text = paragraph(PLAIN, &self.text, width);
        if !self.listed.is_empty() {
            text.push(Line::default());
            text.extend_from_slice(&self.listed);
        }

        let inside = canvas.dialog(over, self.title, width, text.len() + 2);
        canvas.lines(Rect { height: inside.height.saturating_sub(2), ..inside }, text);

        let mut buttons = Vec::new();
        for (index, Choice { key: [key], words, .. }) in self.answers.iter().enumerate() {
            let is_selected = index == self.cursor.index;
            let (key_style, style) = if is_selected { (SELECTED.bold(), SELECTED) } else { (KEY, PLAIN) };

            let button = vec![span(key_style, format!(" {key}")), span(style, format!(" {words} "))];
            buttons.extend([(button, Some(Target::Key(*key))), (vec![span(PLAIN, "  ")], None)]);
        }
        canvas.buttons(row(inside, usize::from(inside.height).saturating_sub(1)), buttons);
    }
}
