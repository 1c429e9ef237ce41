//! The rows of the open folder: which, in what order, and where the cursor and a range stand among them.

use crate::app::r2::listing::Item;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::contents::{Folder, ItemId, Order};
use std::ops::RangeInclusive;

#[derive(Default)]
pub(super) struct Rows {
    ids: Vec<ItemId>,
    pub cursor: Cursor,
    /// The row at which a range began.
    anchor: Option<usize>,
    /// The key that the cursor goes to once it is listed, unless the operator has moved by then.
    awaited: Option<String>,
    /// The pages, the order and the filter that they were made from.
    made_from: Option<(usize, Order, String)>,
}

impl Rows {
    pub fn with_cursor_on(key: Option<String>) -> Self {
        Self { awaited: key, ..Self::default() }
    }

    /// A page that comes moves neither the cursor nor a range off their items. A new order or filter starts at the top.
    pub fn follow(&mut self, folder: Option<&Folder>, order: Order, filter: &str) {
        let wanted = (folder.map_or(0, Folder::pages), order, filter.to_owned());
        let earlier = self.made_from.replace(wanted.clone());
        if earlier.as_ref() == Some(&wanted) {
            return;
        }

        let is_same_view =
            earlier.is_none_or(|(_, own_order, own_filter)| (own_order, &*own_filter) == (order, filter));
        if !is_same_view {
            (self.cursor, self.anchor, self.awaited) = Default::default();
        }
        let has_moved = self.cursor.index > 0 || self.anchor.is_some();
        let [selected, anchor] =
            [has_moved.then_some(self.cursor.index), self.anchor].map(|row| self.ids.get(row?).copied());

        self.ids = folder.map(|folder| folder.filtered(order, filter)).unwrap_or_default();
        let row_of = |id: ItemId| self.ids.iter().position(|&own| own == id);
        (self.cursor.index, self.anchor) = (selected.and_then(row_of).unwrap_or(0), anchor.and_then(row_of));

        if let Some(row) =
            self.awaited.as_ref().zip(folder).and_then(|(key, folder)| self.row_of_key(key, folder))
        {
            (self.cursor.index, self.awaited) = (row, None);
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn item<'a>(&self, row: usize, folder: &'a Folder) -> Option<&'a Item> {
        folder.item(*self.ids.get(row)?)
    }

    pub fn items<'a>(&self, rows: RangeInclusive<usize>, folder: &'a Folder) -> Vec<&'a Item> {
        rows.filter_map(|row| self.item(row, folder)).collect()
    }

    /// The one to come back to.
    pub fn selected_key(&self, folder: Option<&Folder>) -> Option<String> {
        self.awaited.clone().or_else(|| Some(self.item(self.cursor.index, folder?)?.key.clone()))
    }

    pub fn step(&mut self, by: isize) {
        self.awaited = None;
        self.cursor.step(by, self.ids.len());
    }

    pub fn click(&mut self, position: Position) -> Option<Key> {
        self.awaited = None;
        self.cursor.click(position)
    }

    pub fn range(&self) -> Option<RangeInclusive<usize>> {
        self.anchor.map(|anchor| anchor.min(self.cursor.index)..=anchor.max(self.cursor.index))
    }

    pub fn toggle_range(&mut self) {
        self.awaited = None;
        self.anchor = (self.anchor.is_none() && !self.ids.is_empty()).then_some(self.cursor.index);
    }

    /// The range, which this ends, or else the cursor's row.
    pub fn take_selection(&mut self) -> RangeInclusive<usize> {
        let selection = self.range().unwrap_or(self.cursor.index..=self.cursor.index);
        (self.anchor, self.awaited) = (None, None);
        selection
    }

    fn row_of_key(&self, key: &str, folder: &Folder) -> Option<usize> {
        self.ids.iter().position(|&id| folder.item(id).is_some_and(|item| item.key == key))
    }
}
