//! One folder of a bucket, filled page by page and filtered as the operator types.

use super::{Cursor, Field};
use crate::r2::listing::Item;

#[derive(Clone, Debug, Default)]
pub(in crate::tui) struct Browser {
    pub bucket: String,
    pub prefix: String,
    pub filter: Field,
    pub is_filtering: bool,
    pub cursor: Cursor,
    /// How the listing ended, if that needs saying.
    pub note: Option<String>,
    items: Vec<Item>,
    /// Every name in lower case, end to end: one pass over this keeps up with typing at 100,000 keys.
    names: String,
    name_ends: Vec<usize>,
    rows: Vec<usize>,
}

impl Browser {
    pub fn new(bucket: String, prefix: String) -> Self {
        Self { bucket, prefix, ..Self::default() }
    }

    pub fn add(&mut self, page: Vec<Item>) {
        let first_new = self.items.len();
        // The empty object that some tools make for a folder is the folder itself.
        for item in page.into_iter().filter(|item| item.key != self.prefix) {
            self.names += &item.key.strip_prefix(&self.prefix).unwrap_or(&item.key).to_lowercase();
            self.name_ends.push(self.names.len());
            self.items.push(item);
        }
        self.match_from(first_new);
    }

    pub fn refilter(&mut self) {
        self.rows.clear();
        self.cursor = Cursor::default();
        self.match_from(0);
    }

    fn match_from(&mut self, first: usize) {
        let wanted = self.filter.text().to_lowercase();
        let mut start = first.checked_sub(1).map_or(0, |previous| self.name_ends[previous]);
        for (index, &end) in self.name_ends.iter().enumerate().skip(first) {
            if holds(&self.names.as_bytes()[start..end], wanted.as_bytes()) {
                self.rows.push(index);
            }
            start = end;
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn row(&self, index: usize) -> Option<&Item> {
        self.items.get(*self.rows.get(index)?)
    }

    /// The folder above, or `None` at the top.
    pub fn parent_prefix(&self) -> Option<&str> {
        let inner = self.prefix.strip_suffix('/')?;
        Some(&inner[..inner.rfind('/').map_or(0, |slash| slash + 1)])
    }
}

/// Names are short, so setting up `str::contains` for each would cost more than the search.
fn holds(name: &[u8], wanted: &[u8]) -> bool {
    let (Some(first), Some(last)) = (wanted.first(), wanted.last()) else { return true };
    name.windows(wanted.len())
        .any(|part| part.first() == Some(first) && part.last() == Some(last) && part == wanted)
}
