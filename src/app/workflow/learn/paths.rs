//! From the keys that a command used to the paths of its policy. A key is generalised only at a `/`.

use super::joining::{self, Room};
use super::used_path::{PathReason, Use, UsedPath, folder_of};
use crate::policy::{Grant, PathKind};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

/// Hex digits and hyphens in a row, as in a hash or a UUID.
const LENGTH_OF_RANDOM_PART: usize = 32;

/// Past this, the keys give way to their folders.
const MOST_BYTES_KEPT: usize = 4 << 20;
const BYTES_BESIDE_A_PATH: usize = 96;

/// Keys and listings, in bounded memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    grounds: BTreeMap<(String, PathKind), PathReason>,
    bytes: usize,
    /// What was left when they last gave way. A ceiling with many paths may leave much.
    bytes_at_least: usize,
}

impl Places {
    pub fn add(&mut self, path: &str, reason: PathReason, ceiling: impl FnOnce() -> Grant) {
        self.insert(path.to_owned(), reason);

        if self.bytes > MOST_BYTES_KEPT.max(2 * self.bytes_at_least) {
            let ceiling = &ceiling();
            let fewer = joining::few_enough(self.generalised(ceiling), ceiling, Room::FOR_THE_RECORD);

            *self = Self::default();
            fewer.into_iter().for_each(|path| self.insert(path.text, path.reason));
            self.bytes_at_least = self.bytes;
        }
    }

    pub fn joined_with(&self, other: &Self) -> Self {
        let mut both = self.clone();
        other.grounds.iter().for_each(|((path, _), &reason)| both.insert(path.clone(), reason));
        both.bytes_at_least += other.bytes_at_least;

        both
    }

    /// The fewest keys that serve what the ceiling allows of it, in paths that a token can hold.
    pub fn smallest(&self, ceiling: &Grant) -> Vec<UsedPath> {
        joining::few_enough(self.generalised(ceiling), ceiling, Room::FOR_A_POLICY)
    }

    fn insert(&mut self, path: String, reason: PathReason) {
        match self.grounds.entry((path, reason.kind())) {
            Entry::Occupied(mut known) => *known.get_mut() = reason.max(*known.get()),
            Entry::Vacant(place) => {
                self.bytes += place.key().0.len() + BYTES_BESIDE_A_PATH;
                place.insert(reason);
            }
        }
    }

    fn generalised(&self, ceiling: &Grant) -> Vec<UsedPath> {
        let keys_in = self.keys_in_each_folder();
        let mut paths = Vec::new();

        for ((path, kind), &reason) in &self.grounds {
            let is_within =
                ceiling.covers_prefix(path) || (*kind == PathKind::Object && ceiling.objects.contains(path));
            if !is_within {
                paths.extend(
                    (*kind == PathKind::Prefix).then(|| own_paths_under(path, ceiling)).into_iter().flatten(),
                );
                continue;
            }

            let (text, reason) =
                folder_in_place_of(path, reason, &keys_in, ceiling).unwrap_or((path, reason));
            paths.push(UsedPath { text: text.to_owned(), reason });
        }

        without_covered(paths)
    }

    /// A key that is not there, a folder's marker or the lock beside a state says nothing about its neighbours.
    fn keys_in_each_folder(&self) -> HashMap<&str, usize> {
        let mut keys_in = HashMap::new();

        for ((key, _), reason) in &self.grounds {
            if matches!(reason, PathReason::Key(Use::Read | Use::Changed))
                && !["/", ".tflock"].iter().any(|end| key.ends_with(end))
            {
                *keys_in.entry(folder_of(key)).or_default() += 1;
            }
        }

        keys_in
    }
}

fn folder_in_place_of<'a>(
    key: &'a str,
    reason: PathReason,
    keys_in: &HashMap<&str, usize>,
    ceiling: &Grant,
) -> Option<(&'a str, PathReason)> {
    let PathReason::Key(key_use) = reason else { return None };
    let random = (key_use == Use::Changed).then(|| folder_of_random_name(key)).flatten();
    let shared = Some(folder_of(key)).filter(|folder| keys_in.get(folder).is_some_and(|&keys| keys > 1));

    let folders = [
        random.map(|folder| (folder, PathReason::RandomNames)),
        shared.map(|folder| (folder, PathReason::SeveralKeys)),
    ];
    folders.into_iter().flatten().find(|(folder, _)| !folder.is_empty() && ceiling.covers_prefix(folder))
}

/// What is left of a prefix that was used under a wider ceiling than this one.
fn own_paths_under(prefix: &str, ceiling: &Grant) -> Vec<UsedPath> {
    let prefixes = ceiling.prefixes().map(|path| (path, PathReason::SeveralKeys));
    let objects = ceiling.objects().map(|path| (path, PathReason::Key(Use::Read)));
    let under_it = prefixes.chain(objects).filter(|(path, _)| path.starts_with(prefix));

    under_it.map(|(path, reason)| UsedPath { text: path.to_owned(), reason }).collect()
}

/// The folder of a key that the next run will name otherwise.
pub(super) fn folder_of_random_name(key: &str) -> Option<&str> {
    let folder = folder_of(key);
    let name = &key[folder.len()..];
    let mut runs = name.split(|c: char| !c.is_ascii_hexdigit() && c != '-');
    runs.find(|run| run.len() >= LENGTH_OF_RANDOM_PART)?;

    // restic and its like sort their hashes into folders by the first two digits.
    let above = folder_of(folder);
    let last_segment = folder[above.len()..].trim_end_matches('/');
    let is_hash = name.bytes().all(|byte| byte.is_ascii_hexdigit());
    Some(if is_hash && last_segment.len() == 2 && name.starts_with(last_segment) { above } else { folder })
}

/// Sorted, too.
pub(super) fn without_covered(mut paths: Vec<UsedPath>) -> Vec<UsedPath> {
    paths.sort_by(|one, other| {
        (&one.text, one.kind(), other.reason).cmp(&(&other.text, other.kind(), one.reason))
    });

    // In this order, all that a prefix covers follows it at once.
    paths.dedup_by(|later, kept| kept.covers(later));

    paths
}
