//! One folder of a bucket, filled page by page and filtered as the operator types.

use crate::app::r2::listing::Item;

#[derive(Default)]
pub(super) struct Folder {
    prefix: String,
    items: Vec<Item>,
    /// Every name in lower case, end to end: one pass over this keeps up with typing at 100,000 keys.
    names: Vec<u8>,
    name_ends: Vec<usize>,
    /// The ASCII characters of each name, which rule most names out without a search.
    letters: Vec<u128>,
    /// In lower case.
    filter: String,
    /// The items that pass the filter.
    rows: Vec<usize>,
}

impl Folder {
    pub fn new(prefix: String) -> Self {
        Self { prefix, ..Self::default() }
    }

    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The folder above, or `None` at the top.
    pub fn parent(&self) -> Option<&str> {
        let inner = self.prefix.strip_suffix('/')?;
        Some(&inner[..inner.rfind('/').map_or(0, |slash| slash + 1)])
    }

    pub fn name_of<'a>(&self, item: &'a Item) -> &'a str {
        item.key.strip_prefix(&self.prefix).unwrap_or(&item.key)
    }

    pub fn add(&mut self, page: Vec<Item>) {
        for item in page {
            // The empty object that some tools make for a folder is the folder itself.
            if item.key == self.prefix {
                continue;
            }

            let name = self.name_of(&item).to_lowercase();
            if name.contains(&self.filter) {
                self.rows.push(self.items.len());
            }
            self.names.extend(name.as_bytes());
            self.name_ends.push(self.names.len());
            self.letters.push(letters_of(&name));
            self.items.push(item);
        }
    }

    pub fn set_filter(&mut self, filter: &str) {
        self.filter = filter.to_lowercase();
        self.rows.clear();

        let wanted = letters_of(&self.filter);
        let is_one_letter = self.filter.len() == 1;

        let mut start = 0;
        for (index, (&end, letters)) in self.name_ends.iter().zip(&self.letters).enumerate() {
            if letters & wanted == wanted
                && (is_one_letter || holds(&self.names[start..end], self.filter.as_bytes()))
            {
                self.rows.push(index);
            }
            start = end;
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn row(&self, index: usize) -> Option<&Item> {
        self.items.get(*self.rows.get(index)?)
    }
}

fn letters_of(text: &str) -> u128 {
    text.bytes().filter(u8::is_ascii).fold(0, |letters, byte| letters | 1 << byte)
}

/// Names are short, so setting up `str::contains` for each would cost more than the search.
fn holds(name: &[u8], wanted: &[u8]) -> bool {
    let (Some(first), Some(last)) = (wanted.first(), wanted.last()) else { return true };
    name.windows(wanted.len())
        .any(|part| part.first() == Some(first) && part.last() == Some(last) && part == wanted)
}
