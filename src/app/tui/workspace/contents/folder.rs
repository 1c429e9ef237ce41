//! One folder of a bucket, filled page by page. It is kept in every order, so that no key has to wait for a sort.

use crate::Result;
use crate::app::r2::listing::{End, Failure, Item, MAX_PAGES, Page};
use std::cmp::Reverse;

/// An item keeps it while more pages come.
pub(crate) type ItemId = u32;

/// Of the objects. A listing gives no size or time for a folder, so those always come first, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    #[default]
    Name,
    LargestFirst,
    NewestFirst,
}

#[derive(Default)]
pub(crate) struct Folder {
    prefix: String,
    items: Vec<Item>,
    /// Every name in lower case, end to end: one pass over this keeps up with typing at 100,000 keys.
    names: Vec<u8>,
    name_ends: Vec<usize>,
    /// The ASCII characters of each name, which rule most names out without a search.
    letters: Vec<u128>,
    /// These two are by name, as every listing is.
    folders: Vec<ItemId>,
    objects: Vec<ItemId>,
    by_size: Vec<(Reverse<i64>, ItemId)>,
    by_time: Vec<(Reverse<i64>, ItemId)>,
    pages: usize,
    next: Option<String>,
    failure: Option<Failure>,
}

impl Folder {
    pub(super) fn new(prefix: String) -> Self {
        Self { prefix, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn pages(&self) -> usize {
        self.pages
    }

    pub fn next_token(&self) -> Option<&str> {
        self.next.as_deref()
    }

    /// `None` while there is more to ask for.
    pub fn end(&self) -> Option<Result<End, &Failure>> {
        match (&self.failure, &self.next) {
            (Some(failure), _) => Some(Err(failure)),
            (None, None) if self.pages > 0 => Some(Ok(End::Complete)),
            _ => (self.pages >= MAX_PAGES).then_some(Ok(End::Truncated)),
        }
    }

    pub fn item(&self, id: ItemId) -> Option<&Item> {
        self.items.get(id as usize)
    }

    pub fn name_of<'a>(&self, item: &'a Item) -> &'a str {
        item.key.strip_prefix(&self.prefix).unwrap_or(&item.key)
    }

    pub fn in_order(&self, order: Order) -> impl Iterator<Item = ItemId> {
        let (by_name, by_number) = match order {
            Order::Name => (&self.objects[..], &[][..]),
            Order::LargestFirst => (&[][..], &self.by_size[..]),
            Order::NewestFirst => (&[][..], &self.by_time[..]),
        };
        self.folders.iter().chain(by_name).copied().chain(by_number.iter().map(|&(_, id)| id))
    }

    /// Those with the text anywhere in their name, in any letter case.
    pub fn filtered(&self, order: Order, filter: &str) -> Vec<ItemId> {
        let filter = filter.to_lowercase();
        let wanted = letters_of(&filter);

        let mut start = 0;
        let passes = |(&end, letters): (&usize, &u128)| {
            let name = std::mem::replace(&mut start, end)..end;
            letters & wanted == wanted && (filter.len() <= 1 || holds(&self.names[name], filter.as_bytes()))
        };
        let passing: Vec<bool> = self.name_ends.iter().zip(&self.letters).map(passes).collect();

        let mut rows = Vec::with_capacity(self.len());
        self.in_order(order).filter(|&id| passing[id as usize]).for_each(|id| rows.push(id));
        rows
    }

    /// The folders, then the objects, whose keys start so.
    pub fn starting_with<'a>(&'a self, start: &'a str) -> impl Iterator<Item = &'a Item> {
        [&self.folders, &self.objects].into_iter().flat_map(move |ids| {
            let first = ids.partition_point(|&id| self.key(id) < start);
            ids[first..]
                .iter()
                .map(|&id| &self.items[id as usize])
                .take_while(move |item| item.key.starts_with(start))
        })
    }

    /// Its row in any order, if it is one of the folders.
    pub fn place_of_folder(&self, key: &str) -> Option<usize> {
        self.folders.binary_search_by(|&id| self.key(id).cmp(key)).ok()
    }

    /// Whether a key that starts so may still come. Pages come in the order of the keys.
    pub fn may_yet_list(&self, start: &str) -> bool {
        let mut last_keys =
            [&self.folders, &self.objects].into_iter().filter_map(|ids| Some(self.key(*ids.last()?)));
        self.end().is_none() && last_keys.all(|key| key < start || key.starts_with(start))
    }

    /// Two jobs may have asked for the same page, so only the one that is due is taken. `number` counts from 0.
    pub(super) fn add(&mut self, number: usize, outcome: Result<Page, Failure>) {
        match outcome {
            _ if self.end().is_some() => {}
            Ok(_) if number != self.pages => {}
            Ok(Page { items, next }) => {
                (self.pages, self.next) = (self.pages + 1, next);
                self.add_items(items);
            }
            Err(failure) => self.failure = Some(failure),
        }
    }

    pub(super) fn forget_failure(&mut self) {
        self.failure = None;
    }

    fn add_items(&mut self, mut page: Vec<Item>) {
        // The empty object that some tools make for a folder is the folder itself.
        page.retain(|item| item.key != self.prefix && item.key.starts_with(&self.prefix));
        page.into_iter().for_each(|item| self.push(item));

        self.by_size.sort();
        self.by_time.sort();
    }

    fn push(&mut self, item: Item) {
        let (id, name) = (self.items.len() as ItemId, self.name_of(&item).to_lowercase());
        self.names.extend(name.as_bytes());
        self.name_ends.push(self.names.len());
        self.letters.push(letters_of(&name));

        match item.size {
            None => self.folders.push(id),
            Some(size) => {
                self.objects.push(id);
                self.by_size.push((Reverse(size.try_into().unwrap_or(i64::MAX)), id));
                self.by_time.push((Reverse(item.modified.unwrap_or(i64::MIN)), id));
            }
        }
        self.items.push(item);
    }

    fn key(&self, id: ItemId) -> &str {
        &self.items[id as usize].key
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
