//! A list with a fuzzy search.

use super::canvas::{Canvas, below, indented, row};
use super::controls::Controls;
use super::cursor::Cursor;
use super::field::Field;
use super::list::{self, Row};
use super::prose::paragraph;
use super::theme::{ACCENT, FAINT, PLAIN, span};
use crate::app::tui::key::Key::{self, Ctrl, Down, Enter, Esc, PageDown, PageUp, Up};
use crate::app::tui::key::{Binding, bind};
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use ratatui::layout::Rect;
use ratatui::text::Line;
use std::cmp::Reverse;

/// Longer queries match nothing that is listed, and would only be slow.
const MAX_QUERY_CHARS: usize = 128;

#[derive(Clone, Copy)]
pub(crate) enum PickerCommand {
    Move,
    Choose,
    Cancel,
}

impl PickerCommand {
    pub fn keys() -> Vec<Binding<Self>> {
        Self::keys_as(|command| command)
    }

    /// For a dialog that has commands of its own too.
    pub fn keys_as<C: Copy>(wrap: fn(Self) -> C) -> Vec<Binding<C>> {
        vec![
            bind(&[Up, Down], wrap(Self::Move)).or(&[PageUp, PageDown, Ctrl('p'), Ctrl('n')]).hint(4, "move"),
            bind(&[Enter], wrap(Self::Choose)).hint(9, "choose"),
            bind(&[Esc], wrap(Self::Cancel)).hint(9, "cancel"),
        ]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub label: String,
    pub detail: String,
    /// More words that it is found by.
    pub other_names: &'static str,
    pub value: T,
}

impl<T> Entry<T> {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, value: T) -> Self {
        Self { label: label.into(), detail: detail.into(), other_names: "", value }
    }

    /// Whether each word of the query starts one of its own.
    fn has_words(&self, query: &str) -> bool {
        let own = || self.label.split(|c: char| !c.is_alphanumeric()).chain(self.other_names.split(' '));
        let starts = |word: &str, wanted: &str| {
            word.get(..wanted.len()).is_some_and(|start| start.eq_ignore_ascii_case(wanted))
        };

        query.split_whitespace().all(|wanted| own().any(|word| starts(word, wanted)))
    }

    /// The label, with the detail at the right edge.
    pub fn plain_row(&self) -> Row {
        Row { left: vec![span(PLAIN, &self.label)], right: vec![span(FAINT, &self.detail)] }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Picker<T> {
    query: Field,
    cursor: Cursor,
    entries: Vec<Entry<T>>,
    /// Indexes into `entries`, best first. `None` stands for the typed entry.
    rows: Vec<Option<usize>>,
    typed: Option<Entry<T>>,
    searches_details: bool,
}

impl<T> Default for Picker<T> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl<T> Picker<T> {
    pub fn new(entries: Vec<Entry<T>>) -> Self {
        let rows = (0..entries.len()).map(Some).collect();
        Self {
            query: Field::name(""),
            cursor: Cursor::default(),
            entries,
            rows,
            typed: None,
            searches_details: false,
        }
    }

    pub fn searching_details(self) -> Self {
        Self { searches_details: true, ..self }
    }

    pub fn query(&self) -> &str {
        self.query.text().trim()
    }

    pub fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    /// Searches them, and a row that the operator has moved to stays selected.
    pub fn set_entries(&mut self, entries: Vec<Entry<T>>) {
        let moved_to = self.selected().filter(|_| self.cursor.index > 0).map(|entry| entry.label.clone());

        self.entries = entries;
        self.rank();
        if let Some(label) = moved_to {
            self.select(&label);
        }
    }

    /// The same, where labels repeat: the cursor stays in its row.
    pub fn set_entries_in_place(&mut self, entries: Vec<Entry<T>>) {
        let row = self.cursor.index;

        self.entries = entries;
        self.rank();
        self.cursor.step(row as isize, self.rows.len());
    }

    fn row(&self, index: usize) -> Option<&Entry<T>> {
        match self.rows.get(index)? {
            Some(entry) => self.entries.get(*entry),
            None => self.typed.as_ref(),
        }
    }

    pub fn selected(&self) -> Option<&Entry<T>> {
        self.row(self.cursor.index)
    }

    /// Whether the operator has typed or moved.
    pub fn is_touched(&self) -> bool {
        self.cursor.index > 0 || !self.query.text().is_empty()
    }

    pub fn select(&mut self, label: &str) {
        let is_wanted = |&index: &usize| self.row(index).is_some_and(|entry| entry.label == label);
        self.cursor.index = (0..self.rows.len()).find(is_wanted).unwrap_or(0);
    }

    pub fn step(&mut self, key: Key) {
        self.cursor.step(key.rows(), self.rows.len());
    }

    /// Shows the typed entry alone.
    pub fn offer_only(&mut self, typed: Option<Entry<T>>) {
        self.rows = typed.iter().map(|_| None).collect();
        self.typed = typed;
        self.cursor.index = 0;
    }

    /// `typed` is what the query itself stands for, if it is a valid choice.
    pub fn search(&mut self, typed: Option<Entry<T>>) {
        self.typed = typed;
        self.rank();
    }

    fn rank(&mut self) {
        let query: String = self.query().chars().take(MAX_QUERY_CHARS).collect();
        let mut score = fuzzy_scorer(&query);

        let mut ranked = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let by_label = score(&entry.label);
            let by_detail =
                if by_label.is_none() && self.searches_details { score(&entry.detail) } else { None };
            let has_words = entry.has_words(&query);
            if has_words || by_label.or(by_detail).is_some() {
                let rank =
                    (entry.label == query, entry.label.starts_with(&query), has_words, by_label, by_detail);
                ranked.push((Reverse(rank), index));
            }
        }
        ranked.sort();

        self.rows = ranked.into_iter().map(|(_, index)| Some(index)).collect();
        self.cursor.index = 0;
        self.place_typed_entry(&query);
    }

    /// It comes first unless it is the start of a known name: Enter never takes a loose match for it.
    fn place_typed_entry(&mut self, query: &str) {
        let Some(typed) = &self.typed else { return };
        match self.row(0) {
            Some(best) if best.label == typed.label => {}
            Some(best) if best.label.starts_with(query) => self.rows.insert(1, None),
            _ => self.rows.insert(0, None),
        }
    }

    pub fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// The query, the rows and, below them, a note.
    pub fn draw(
        &self,
        canvas: &mut Canvas<'_>,
        area: Rect,
        placeholder: &str,
        mut note: Vec<Line<'static>>,
        to_row: impl Fn(&Entry<T>) -> Row,
    ) {
        canvas.line(area, span(ACCENT.bold(), "› "));
        self.query.draw(canvas, indented(row(area, 0), 2), placeholder, true);

        if note.is_empty() && self.rows.is_empty() && !self.entries.is_empty() {
            note = paragraph(FAINT, "Nothing matches.", area.width);
        }
        let rows = list::note_below(canvas, below(area, 2), note);
        list::draw(canvas, rows, &self.cursor, self.rows.len(), |index| {
            self.row(index).map(&to_row).unwrap_or_default()
        });
    }
}

/// How well a text fits the query, if its letters are there in order.
pub(crate) fn fuzzy_scorer(query: &str) -> impl FnMut(&str) -> Option<u32> + use<> {
    let query: String = query.chars().take(MAX_QUERY_CHARS).collect();
    let pattern = Pattern::new(&query, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
    let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());

    move |text| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher)
}

impl<T> Controls for Picker<T> {
    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.query)
    }

    fn text_changed(&mut self) {
        self.search(None);
    }

    /// A row that was selected already is chosen.
    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.rows.len())
    }
}
