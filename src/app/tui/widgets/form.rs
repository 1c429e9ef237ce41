//! Labelled fields over a note, in a dialog.

use super::boxes::{popup, scrollbar};
use super::table::wrapped;
use crate::app::tui::key::Key::{BackTab, Down, Left, Right, Tab, Up};
use crate::app::tui::prelude::*;
use unicode_width::UnicodeWidthStr;

const WIDTH: u16 = 65;
/// Kept free for the note, so that the box does not jump as it changes.
const NOTE_ROWS: usize = 3;
const WIDEST_LABEL: usize = 24;

struct Entry {
    label: String,
    field: Field,
    placeholder: String,
    /// If there are any, the field holds one of them, and the arrows choose.
    choices: Vec<&'static str>,
}

#[derive(Default)]
pub(crate) struct Form {
    entries: Vec<Entry>,
    focus: Cursor,
    /// Shown in place of the note until the text changes.
    pub problem: Option<Error>,
}

impl Form {
    pub fn with(mut self, label: &str, field: Field, placeholder: &str) -> Self {
        self.entries.push(Entry {
            label: label.into(),
            field,
            placeholder: placeholder.into(),
            choices: Vec::new(),
        });
        self
    }

    pub fn with_choice(mut self, label: &str, choices: Vec<&'static str>, chosen: &str) -> Self {
        let field = Field::plain(chosen);
        self.entries.push(Entry { label: label.into(), field, placeholder: String::new(), choices });
        self
    }

    pub fn keys(&self) -> Vec<Binding<Self>> {
        let next_field = bind(&[Tab], "next field", |form: &mut Self, key, _| {
            form.focus.index = wrapped(form.focus.index, key.rows(), form.entries.len());
        });
        let has_choices = !self.entries[self.focus.index].choices.is_empty();

        let choose = has_choices.then(|| bind(&[Left, Right], "choose", Self::choose));
        choose
            .into_iter()
            .chain([next_field.or(&[BackTab, Up, Down]).hinted_if(self.entries.len() > 1)])
            .collect()
    }

    fn choose(&mut self, key: Key, _: &mut Context<'_>) {
        let Entry { field, choices, .. } = &mut self.entries[self.focus.index];
        let chosen = choices.iter().position(|&choice| choice == field.text()).unwrap_or(0);
        *field = Field::plain(choices[wrapped(chosen, key.columns(), choices.len())]);
    }

    pub fn text(&self, index: usize) -> &str {
        self.entries.get(index).map_or("", |entry| entry.field.text())
    }

    /// Each label with its text.
    pub fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.label.as_str(), entry.field.text()))
    }

    pub fn set(&mut self, index: usize, field: Field) {
        self.entries[index].field = field;
    }

    pub fn focus(&self) -> usize {
        self.focus.index
    }

    pub fn focus_on(&mut self, index: usize) {
        self.focus.index = index;
    }

    /// Goes on to the next empty one of the first `required` fields. `false` if there is none.
    pub fn focus_next_empty(&mut self, required: usize) -> bool {
        let next = (self.focus.index + 1..required).find(|&index| self.text(index).is_empty());
        next.inspect(|&index| self.focus.index = index).is_some()
    }

    /// The one that typing goes to.
    pub fn field(&mut self) -> Option<&mut Field> {
        let entry = &mut self.entries[self.focus.index];
        entry.choices.is_empty().then_some(&mut entry.field)
    }

    pub fn click(&mut self, position: Position) -> Option<Key> {
        self.focus.click(position);
        None
    }

    /// `note` gets the width that it has.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        over: Rect,
        title: &str,
        note: impl FnOnce(&Self, u16) -> Vec<Line<'static>>,
        view: &View<'_>,
    ) -> Option<Rect> {
        let width = boxes::room(over, WIDTH);
        let note = match &self.problem {
            Some(problem) => prose::finding(problem.first(), width),
            None => note(self, width),
        };
        let note_rows = if note.is_empty() { 0 } else { 1 + note.len().max(NOTE_ROWS) };
        let rows = self.entries.len().min(usize::from(over.height).saturating_sub(note_rows + 2).max(1));

        let inside = popup(frame, over, title, (width, rows + note_rows), Line::default());
        let [fields, below] = Layout::vertical([Length(rows as u16), Fill(1)]).spacing(1).areas(inside);
        frame.render_widget(Paragraph::new(note), below);
        self.draw_fields(frame, Rect { height: rows as u16, ..fields }, view)
    }

    /// Returns what is free after the cursor.
    fn draw_fields(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) -> Option<Rect> {
        let longest_label = self.entries.iter().map(|entry| entry.label.width()).max().unwrap_or(0);
        let columns =
            Layout::horizontal([Length(longest_label.min(WIDEST_LABEL) as u16), Fill(1)]).spacing(2);
        let shown = self.focus.scroll_into(area, self.entries.len());
        scrollbar(area, shown.start, self.entries.len(), frame.buffer_mut());

        let mut after_cursor = None;
        for (index, row) in shown.zip(area.rows()) {
            let (Entry { label, field, placeholder, choices }, [left, right]) =
                (&self.entries[index], columns.areas(row));
            let has_focus = index == self.focus.index;
            frame.render_widget(span(if has_focus { FOCUS } else { PLAIN }, label), left);

            if !choices.is_empty() {
                let choice = vec![span(FAINT, "‹ "), span(STRONG, field.text()), span(FAINT, " ›")];
                frame.render_widget(Line::from(choice), right);
            } else if has_focus {
                after_cursor = Some(field.draw(frame, right, placeholder, view.has_keyboard));
            } else {
                field.draw(frame, right, placeholder, false);
            }
        }
        after_cursor
    }
}
