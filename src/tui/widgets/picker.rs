//! A list with a fuzzy search.

use super::{Cursor, Field};
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};

/// Longer queries match nothing that is listed, and would only be slow.
const MAX_QUERY_CHARS: usize = 128;

#[derive(Clone, Debug)]
pub(in crate::tui) struct Entry<T> {
    pub label: String,
    pub detail: String,
    pub value: T,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Picker<T> {
    pub query: Field,
    pub cursor: Cursor,
    pub entries: Vec<Entry<T>>,
    /// Indexes into `entries`, best first. `None` stands for the typed entry.
    rows: Vec<Option<usize>>,
    typed: Option<Entry<T>>,
    searches_details: bool,
}

impl<T> Picker<T> {
    pub fn new(entries: Vec<Entry<T>>, searches_details: bool) -> Self {
        let rows = (0..entries.len()).map(Some).collect();
        Self {
            query: Field::default(),
            cursor: Cursor::default(),
            entries,
            rows,
            typed: None,
            searches_details,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Option<&Entry<T>> {
        self.rows.get(index)?.map_or(self.typed.as_ref(), |entry| self.entries.get(entry))
    }

    pub fn selected(&self) -> Option<&Entry<T>> {
        self.row(self.cursor.index)
    }

    pub fn select(&mut self, label: &str) {
        let found = (0..self.len()).find(|&index| self.row(index).is_some_and(|entry| entry.label == label));
        self.cursor.index = found.unwrap_or(0);
    }

    /// Shows the typed entry alone.
    pub fn offer_only(&mut self, typed: Option<Entry<T>>) {
        self.rows = typed.iter().map(|_| None).collect();
        (self.typed, self.cursor.index) = (typed, 0);
    }

    /// Searches again. `typed` is what the query itself stands for, if it is a valid choice.
    pub fn search(&mut self, typed: Option<Entry<T>>) {
        let query: String = self.query.text().trim().chars().take(MAX_QUERY_CHARS).collect();
        let pattern = Pattern::new(&query, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
        let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());
        let mut score = |text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);
        let mut scored = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let by_label = score(&entry.label);
            let by_detail =
                (by_label.is_none() && self.searches_details).then(|| score(&entry.detail)).flatten();
            let rank = (entry.label == query, entry.label.starts_with(&query), by_label, by_detail);
            scored.extend(by_label.or(by_detail).map(|_| (std::cmp::Reverse(rank), index)));
        }
        scored.sort();
        self.rows = scored.into_iter().map(|(_, index)| Some(index)).collect();
        // What was typed comes first unless it is the start of a known name: Enter never takes a loose match for it.
        let best = self.row(0).map(|entry| entry.label.clone()).unwrap_or_default();
        self.typed = typed.filter(|typed| typed.label != best);
        if self.typed.is_some() {
            self.rows.insert(usize::from(best.starts_with(&query)).min(self.rows.len()), None);
        }
        self.cursor.index = 0;
    }
}
