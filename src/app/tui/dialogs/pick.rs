//! Picks one of some entries, with a fuzzy search, or takes what is typed.

use crate::app::tui::key::Key::Tab;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::popup;
use crate::app::tui::widgets::search::{self, Search};
use std::cmp::Reverse;
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;

const WIDTH: u16 = 62;
const LEAST_ROWS: usize = 5;
const MOST_ROWS: usize = 16;

#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub label: String,
    pub style: Style,
    /// At the right edge.
    pub detail: String,
    /// More words that it is found by.
    pub other_names: &'static str,
    pub value: T,
}

impl<T> Entry<T> {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, value: T) -> Self {
        Self { label: label.into(), style: PLAIN, detail: detail.into(), other_names: "", value }
    }

    /// Whether each word of the query starts one of its own.
    fn has_words(&self, query: &str) -> bool {
        let own = || self.label.split(|c: char| !c.is_alphanumeric()).chain(self.other_names.split(' '));
        let starts = |word: &str, wanted: &str| {
            word.get(..wanted.len()).is_some_and(|start| start.eq_ignore_ascii_case(wanted))
        };
        query.split_whitespace().all(|wanted| own().any(|word| starts(word, wanted)))
    }
}

/// Where the entry that the typed text stands for goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TypedEntry {
    Alone,
    First,
    /// First, unless it is the start of a known name.
    AfterKnown,
}

type Choose<T> = Rc<dyn Fn(&T, &mut Context<'_>)>;
type Read<T> = Box<dyn Fn(&str) -> Result<Entry<T>>>;

pub(crate) struct Pick<T> {
    title: &'static str,
    placeholder: &'static str,
    pub search: Search,
    entries: Vec<Entry<T>>,
    /// The best first.
    rows: Vec<Entry<T>>,
    actions: Vec<(&'static [Key], &'static str, Choose<T>)>,
    typed: Option<(TypedEntry, Read<T>)>,
    /// What is wrong with the typed text.
    problem: Option<Error>,
    edit: Option<fn(&T) -> Edit>,
    pub needs_real_enter: bool,
    pub note: String,
    pub footnote: String,
}

impl<T: Clone + 'static> Pick<T> {
    pub fn new(title: &'static str, placeholder: &'static str, entries: Vec<Entry<T>>) -> Self {
        Self {
            title,
            placeholder,
            search: Search::default(),
            rows: entries.clone(),
            entries,
            actions: Vec::new(),
            typed: None,
            problem: None,
            edit: None,
            needs_real_enter: false,
            note: String::new(),
            footnote: String::new(),
        }
    }

    /// The key closes the dialog, and then acts on the selected entry.
    pub fn on(
        mut self,
        keys: &'static [Key],
        words: &'static str,
        act: impl Fn(&T, &mut Context<'_>) + 'static,
    ) -> Self {
        self.actions.push((keys, words, Rc::new(act)));
        self
    }

    pub fn or_typed(self, place: TypedEntry, read: impl Fn(&str) -> Result<Entry<T>> + 'static) -> Self {
        Self { typed: Some((place, Box::new(read))), ..self }
    }

    /// The screen shows the selected entry's edit meanwhile.
    pub fn previewing(self, edit: fn(&T) -> Edit) -> Self {
        Self { edit: Some(edit), ..self }
    }

    pub fn selecting(mut self, label: &str) -> Self {
        self.select(label);
        self
    }

    pub fn typing(mut self, text: &str) -> Self {
        self.search.query.insert(text);
        self.rank();
        self
    }

    pub fn selected(&self) -> Option<&Entry<T>> {
        self.rows.get(self.search.cursor.index)
    }

    pub fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    /// A row that the operator has moved to stays selected.
    pub fn set_entries(&mut self, entries: Vec<Entry<T>>) {
        let moved_to =
            self.selected().filter(|_| self.search.cursor.index > 0).map(|entry| entry.label.clone());
        self.entries = entries;
        self.rank();
        moved_to.into_iter().for_each(|label| self.select(&label));
    }

    fn select(&mut self, label: &str) {
        self.search.cursor.index = self.rows.iter().position(|entry| entry.label == label).unwrap_or(0);
    }

    fn rank(&mut self) {
        let query = self.search.text();
        let mut score = search::fuzzy_scorer(query);
        let rank = |entry: &Entry<T>| {
            let is_named = entry.label == query || entry.other_names.split(' ').next() == Some(query);
            let rank =
                (is_named, entry.label.starts_with(query), entry.has_words(query), score(&entry.label));
            (rank.2 || rank.3.is_some())
                .then(|| (Reverse((!query.is_empty()).then_some(rank)), entry.clone()))
        };
        let mut ranked: Vec<_> = self.entries.iter().filter_map(rank).collect();
        ranked.sort_by_key(|(rank, _)| *rank);

        self.rows = ranked.into_iter().map(|(_, entry)| entry).collect();
        self.search.cursor.index = 0;
        self.add_typed_entry();
    }

    /// Enter never takes a loose match in its place.
    fn add_typed_entry(&mut self) {
        self.problem = None;
        let query = self.search.text();
        let Some((place, read)) = self.typed.as_ref().filter(|_| !query.is_empty()) else { return };
        if *place == TypedEntry::Alone {
            self.rows.clear();
        }

        match (read(query), self.rows.first()) {
            (Err(problem), _) => self.problem = Some(problem),
            (Ok(typed), Some(best)) if best.label == typed.label => {}
            (Ok(typed), Some(best)) if *place == TypedEntry::AfterKnown && best.label.starts_with(query) => {
                self.rows.insert(1, typed);
            }
            (Ok(typed), _) => self.rows.insert(0, typed),
        }
    }

    fn edit_selected(&mut self, _: Key, _: &mut Context<'_>) {
        if let Some(label) = self.selected().map(|entry| entry.label.clone()) {
            self.search.query.clear();
            self.search.query.insert(&label);
            self.rank();
        }
    }
}

impl<T: Clone + 'static> Component for Pick<T> {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let binding = |(keys, words, act): (&'static [Key], &'static str, Choose<T>)| {
            bind(keys, words, move |pick: &mut Self, _, cx| {
                if let Some(entry) = pick.selected() {
                    cx.close();
                    act(&entry.value, cx);
                }
            })
        };
        let is_editable = matches!(self.typed, Some((TypedEntry::First, _))) && self.entries.len() > 1;

        let mut keys: Vec<_> = self.actions.iter().cloned().map(binding).collect();
        keys.extend(is_editable.then(|| bind(&[Tab], "edit it", Self::edit_selected)));
        keys.push(moves(|pick: &mut Self, by| pick.search.cursor.step(by, pick.rows.len())));
        keys
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let width = boxes::room(over, WIDTH);
        let own_note = paragraph(FAINT, &self.note, width);
        let height = self.entries.len().clamp(LEAST_ROWS, MOST_ROWS) + 2 + own_note.len();
        let inside = popup(frame, over, self.title, (width, height), span(FAINT, &self.footnote).into());
        self.search.draw_query(frame, inside, [self.placeholder, ""], view);

        // A fragment is a fine search, so it counts as wrong only once nothing matches it.
        let note = match &self.problem {
            Some(problem) if self.rows.is_empty() => prose::finding(problem.first(), width),
            None if self.rows.is_empty() && !self.entries.is_empty() => {
                paragraph(FAINT, "Nothing matches.", width)
            }
            _ => own_note,
        };
        let [_, list, below] =
            Layout::vertical([Length(2), Fill(1), Length(note.len() as u16)]).areas(inside);
        frame.render_widget(Paragraph::new(note), below);

        let longest = self.rows.iter().map(|entry| entry.detail.width()).max().unwrap_or(0);
        let detail_width = longest.min(usize::from(width) * 2 / 3);
        let cells = |index: usize| {
            let Entry { label, style, detail, .. } = &self.rows[index];
            vec![span(*style, label).into(), Line::from(span(FAINT, detail)).right_aligned()]
        };
        let table = LongTable::new([Fill(1), Length(detail_width as u16)], self.rows.len(), cells);
        frame.render_stateful_widget(table, list, &mut self.search.cursor);
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn text_changed(&mut self) {
        self.rank();
    }

    fn needs_real_enter(&self) -> bool {
        self.needs_real_enter
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.search.cursor.click(position)
    }

    fn pending_edit(&self) -> Option<Edit> {
        Some(self.edit?(&self.selected()?.value))
    }
}
