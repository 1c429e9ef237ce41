//! Tries a request against the policy, as `r2mint can` does.

use crate::app::tui::completion::{Completion, Typed};
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::Key::{self, BackTab, Down, Enter, Esc, Tab, Up};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, STRONG, WARNING_CHIP, span};
use crate::app::tui::widgets::{Canvas, Field, Target, below, indented, room, row, wrapped};
use crate::app::tui::workspace::Workspace;
use crate::policy::{Action, Grant, Verdict};
use ratatui::layout::Rect;
use ratatui::text::Line;

const WIDTH: u16 = 65;
const LABELS: [&str; 2] = ["Key", "Source"];
const LABEL_WIDTH: usize = 8;
/// Kept free, so that the box does not jump as the answer changes.
const ANSWER_ROWS: usize = 3;
const MOST_ANSWER_ROWS: usize = 6;

pub(crate) struct Trial {
    action: Action,
    fields: [Field; 2],
    focus: usize,
    completion: Completion,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    NextAction,
    NextField,
    Complete,
    Close,
}

impl Trial {
    pub fn new(workspace: &Workspace) -> Self {
        let granted = workspace.draft().actions;
        let mut usual_first = [Action::GetObject, Action::PutObject].into_iter().chain(granted.iter());
        let action = usual_first.find(|&action| granted.contains(action)).unwrap_or(Action::GetObject);

        Self {
            action,
            fields: [Field::plain(""), Field::plain("")],
            focus: 0,
            completion: Completion::default(),
        }
    }

    /// Only a copy has a source to name.
    fn shown_fields(&self) -> usize {
        if matches!(self.action, Action::CopyObject | Action::UploadPartCopy) { 2 } else { 1 }
    }

    fn verdict(&self, grant: &Grant, width: u16) -> Vec<Line<'static>> {
        let [key, source] = self.fields.each_ref().map(Field::text);
        let answer = grant.answer(self.action, key, source);
        let (style, mark) = match answer.verdict {
            Verdict::Allowed => (GOOD.bold(), "✓"),
            Verdict::Denied => (BAD.bold(), "✗"),
            Verdict::Unknown => (WARNING_CHIP, "?"),
        };

        let mut lines = vec![Line::from(span(style, format!("{mark} {}", answer.verdict.word())))];
        lines.extend(paragraph(PLAIN, &format!("because {}", answer.reason), width));
        lines.truncate(MOST_ANSWER_ROWS);
        lines
    }
}

impl Keys for Trial {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let keys = [
            bind(&[Up, Down], Command::NextAction).hint(8, "action"),
            bind(&[Tab], Command::NextField).or(&[BackTab]).hint(4, "next field"),
            bind(&[Esc], Command::Close).or(&[Enter]).hint(9, "close"),
        ];
        self.completion.key(Command::Complete).into_iter().chain(keys).collect()
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::NextAction => {
                self.action = Action::ALL[wrapped(self.action as usize, key.rows(), Action::ALL.len())];
                self.focus = self.focus.min(self.shown_fields() - 1);
            }
            Command::NextField => self.focus = wrapped(self.focus, key.rows(), self.shown_fields()),
            Command::Complete => self.completion.take(&mut self.fields[self.focus]),
            Command::Close => cx.close(),
        }
    }
}

impl Component for Trial {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, WIDTH);
        let grant = view.workspace.shown().grant();
        let verdict = grant.map(|grant| self.verdict(grant, width)).unwrap_or_default();

        let rows_above = self.shown_fields() + 2;
        let inside = canvas.dialog(over, "Try a request", width, rows_above + verdict.len().max(ANSWER_ROWS));
        let label = span(PLAIN, format!("{:LABEL_WIDTH$}", "Action"));
        canvas.line(inside, vec![label, span(STRONG, self.action.name()), span(FAINT, "  ↑↓")]);

        for (index, field) in self.fields.iter().enumerate().take(self.shown_fields()) {
            let (area, has_focus) = (row(inside, index + 1), index == self.focus);
            canvas.line(area, span(if has_focus { ACCENT.bold() } else { PLAIN }, LABELS[index]));
            field.draw(
                canvas,
                indented(area, LABEL_WIDTH),
                "a key, a listing's prefix, or an address",
                has_focus,
            );
            canvas.hit(area, Target::Item(index));
        }
        self.completion.draw_rest(canvas, inside, &self.fields[self.focus]);
        canvas.lines(below(inside, rows_above as u16), verdict);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        self.completion.follow(&self.fields[self.focus], Typed::Key, cx);
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.fields.get_mut(self.focus)
    }

    fn click(&mut self, item: usize) -> bool {
        self.focus = item.min(self.shown_fields() - 1);
        false
    }
}
