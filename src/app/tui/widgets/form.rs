//! Labelled fields over a note, in a dialog.

use super::canvas::{Canvas, Target, below, indented, room, row};
use super::controls::Controls;
use super::cursor::{Cursor, wrapped};
use super::field::Field;
use super::prose;
use super::theme::{ACCENT, PLAIN, span};
use crate::Error;
use crate::app::tui::key::Key::{self, BackTab, Down, Enter, Esc, Tab, Up};
use crate::app::tui::key::{Binding, bind};
use ratatui::layout::Rect;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

const WIDTH: u16 = 65;
/// Kept free for the note, so that the box does not jump as it changes.
const NOTE_ROWS: usize = 3;
const WIDEST_LABEL: usize = 24;

#[derive(Clone, Copy)]
pub(crate) enum FormCommand {
    NextField,
    Confirm,
    Cancel,
}

#[derive(Clone, Debug)]
struct Row {
    label: String,
    field: Field,
    placeholder: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    rows: Vec<Row>,
    focus: Cursor,
    /// Shown in place of the note until the text changes.
    problem: Option<Error>,
}

impl Form {
    pub fn with(mut self, label: &str, field: Field, placeholder: &str) -> Self {
        self.rows.push(Row { label: label.into(), field, placeholder: placeholder.into() });
        self
    }

    pub fn keys(&self) -> Vec<Binding<FormCommand>> {
        vec![
            bind(&[Tab], FormCommand::NextField)
                .or(&[BackTab, Up, Down])
                .hint(4, "next field")
                .hinted_if(self.rows.len() > 1),
            bind(&[Enter], FormCommand::Confirm).hint(9, "confirm"),
            bind(&[Esc], FormCommand::Cancel).hint(9, "cancel"),
        ]
    }

    pub fn text(&self, index: usize) -> &str {
        self.rows.get(index).map_or("", |row| row.field.text())
    }

    /// Each label with its text.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.rows.iter().map(|row| (row.label.as_str(), row.field.text()))
    }

    pub fn set(&mut self, index: usize, field: Field) {
        self.rows[index].field = field;
    }

    pub fn focus(&self) -> usize {
        self.focus.index
    }

    pub fn focused(&self) -> &Field {
        &self.rows[self.focus.index].field
    }

    pub fn focused_mut(&mut self) -> &mut Field {
        &mut self.rows[self.focus.index].field
    }

    pub fn focus_on(&mut self, index: usize) {
        self.focus.click(index, self.rows.len());
    }

    pub fn move_focus(&mut self, key: Key) {
        self.focus.index = wrapped(self.focus.index, key.rows(), self.rows.len());
    }

    /// Goes on to the next empty one of the first `required` fields. `false` if there is none.
    pub fn focus_next_empty(&mut self, required: usize) -> bool {
        let next = (self.focus.index + 1..required).find(|&index| self.text(index).is_empty());
        next.inspect(|&index| self.focus.index = index).is_some()
    }

    pub fn set_problem(&mut self, problem: Option<Error>) {
        self.problem = problem;
    }

    /// `note` gets the width that it has.
    pub fn draw(
        &self,
        canvas: &mut Canvas<'_>,
        over: Rect,
        title: &str,
        note: impl FnOnce(u16) -> Vec<Line<'static>>,
    ) -> Rect {
        let width = room(over, WIDTH);
        let note = match &self.problem {
            Some(problem) => prose::finding(problem.first(), width),
            None => note(width),
        };

        let note_rows = if note.is_empty() { 0 } else { 1 + note.len().max(NOTE_ROWS) };
        let field_rows = self.rows.len().min(usize::from(over.height).saturating_sub(note_rows + 2).max(1));
        let inside = canvas.dialog(over, title, width, field_rows + note_rows);

        self.draw_fields(canvas, Rect { height: field_rows as u16, ..inside });
        canvas.lines(below(inside, field_rows as u16 + 1), note);
        inside
    }

    fn draw_fields(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let longest_label = self.rows.iter().map(|row| row.label.width()).max().unwrap_or(0);
        let label_width = longest_label.min(WIDEST_LABEL) + 2;

        let shown = self.focus.window(self.rows.len(), area.height.into());
        canvas.scrollbar(area, &shown, self.rows.len());
        for (place, index) in shown.enumerate() {
            let Row { label, field, placeholder } = &self.rows[index];
            let (area, has_focus) = (row(area, place), index == self.focus.index);

            let style = if has_focus { ACCENT.bold() } else { PLAIN };
            canvas.line(Rect { width: label_width as u16 - 1, ..area }, span(style, label));
            field.draw(canvas, indented(area, label_width), placeholder, has_focus);
            canvas.hit(area, Target::Item(index));
        }
    }
}

impl Controls for Form {
    fn field(&mut self) -> Option<&mut Field> {
        self.rows.get_mut(self.focus.index).map(|row| &mut row.field)
    }

    fn text_changed(&mut self) {
        self.problem = None;
    }

    fn click(&mut self, item: usize) -> bool {
        self.focus_on(item);
        false
    }
}
