//! What one path matches in the bucket, from at most two pages of a listing.

use super::listing::{Failure, Item, Page, Wanted};
use crate::policy::PathKind;

const PAGE_SIZE: usize = 1000;
const SAMPLE_SIZE: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Matches {
    pub objects: usize,
    pub bytes: u64,
    /// The counts stop at one page.
    pub has_more: bool,
    /// The first few.
    pub sample: Vec<Item>,
    /// What a prefix without a closing `/` catches beside the folder of that name.
    pub neighbours: Vec<String>,
    /// That folder, unless the listing shows that there is none.
    pub folder: Option<String>,
}

pub(crate) fn survey(
    kind: PathKind,
    path: &str,
    list: impl Fn(Wanted<'_>) -> Result<Page, Failure>,
) -> Result<Matches, Failure> {
    // A key sorts before all that start with it.
    let most = if kind == PathKind::Object { 1 } else { PAGE_SIZE };
    let Page { mut items, next } = list(Wanted { prefix: path, by_folder: false, most })?;
    items.retain(|item| if kind == PathKind::Object { item.key == path } else { item.key.starts_with(path) });

    let mut matches = Matches {
        objects: items.len(),
        bytes: items.iter().fold(0, |sum, item| sum.saturating_add(item.size.unwrap_or(0))),
        has_more: next.is_some() && kind == PathKind::Prefix,
        sample: items.into_iter().take(SAMPLE_SIZE).collect(),
        neighbours: Vec::new(),
        folder: None,
    };

    if kind == PathKind::Prefix && !path.is_empty() && !path.ends_with('/') && matches.objects > 0 {
        let Page { items, next } = list(Wanted { prefix: path, by_folder: true, most })?;
        let folder = format!("{path}/");
        let may_come_later = next.is_some() && items.last().is_none_or(|last| last.key < folder);

        matches.folder = (may_come_later || items.iter().any(|item| item.key == folder)).then_some(folder);
        matches.neighbours = items
            .into_iter()
            .map(|item| item.key)
            .filter(|key| key.strip_prefix(path).is_some_and(|rest| !["", "/"].contains(&rest)))
            .collect();
    }
    Ok(matches)
}
