//! From the keys that a command used to the paths of its policy. A key is generalised only at a `/`.

use super::record::{Record, Use};
use crate::policy::{Grant, PathKind};
use std::collections::BTreeMap;

/// More would be hard to review, and make a token that some proxies refuse.
const MOST_PATHS: usize = 50;
/// Hex digits and hyphens in a row, as in a hash or a UUID.
const LENGTH_OF_RANDOM_PART: usize = 32;

/// Why a path is in the policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ground {
    Listed,
    RandomNames,
    SeveralKeys,
    TooManyPaths,
    Key(Use),
}

/// The empty prefix is the whole bucket.
pub(super) type Paths = BTreeMap<(PathKind, String), Ground>;

pub(super) fn smallest(record: &Record) -> Paths {
    let listed = record.listings.iter().map(|prefix| ((PathKind::Prefix, prefix.clone()), Ground::Listed));
    let mut paths: Paths = listed.collect();

    // A key that is not there, or a folder's marker, says nothing about its neighbours.
    let mut keys_in: BTreeMap<&str, usize> = BTreeMap::new();
    for (key, _) in
        record.keys.iter().filter(|&(key, &key_use)| key_use != Use::Missing && !key.ends_with('/'))
    {
        *keys_in.entry(folder_of(key)).or_default() += 1;
    }

    for (key, &key_use) in &record.keys {
        let random = folder_of_random_name(key).filter(|_| key_use == Use::Changed);
        let shared = Some(folder_of(key)).filter(|folder| keys_in.get(folder).is_some_and(|&keys| keys > 1));
        let mut folders = random
            .map(|folder| (folder, Ground::RandomNames))
            .into_iter()
            .chain(shared.map(|folder| (folder, Ground::SeveralKeys)));

        match folders.find(|(folder, _)| !folder.is_empty() && record.ceiling.covers_prefix(folder)) {
            Some((folder, ground)) => paths.entry((PathKind::Prefix, folder.to_owned())).or_insert(ground),
            None => paths.entry((PathKind::Object, key.clone())).or_insert(Ground::Key(key_use)),
        };
    }
    few_enough(without_covered(paths), &record.ceiling)
}

/// With its closing `/`. Empty at the top of the bucket.
fn folder_of(path: &str) -> &str {
    let inner = path.strip_suffix('/').unwrap_or(path);
    inner.rfind('/').map_or("", |slash| &path[..=slash])
}

/// The folder of a key that the next run will name otherwise.
fn folder_of_random_name(key: &str) -> Option<&str> {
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

fn without_covered(paths: Paths) -> Paths {
    let mut sorted: Vec<_> = paths.into_iter().collect();
    sorted.sort_by(|((kind, path), _), ((other_kind, other), _)| (path, kind).cmp(&(other, other_kind)));

    // In this order, all that a prefix covers follows it at once.
    sorted.dedup_by(|((_, later), _), ((kind, kept), _)| {
        *kind == PathKind::Prefix && later.starts_with(&**kept)
    });
    sorted.into_iter().collect()
}

/// Moves the deepest paths up a folder at a time, as far as the ceiling lets them.
fn few_enough(mut paths: Paths, ceiling: &Grant) -> Paths {
    let depth_above = |path: &str| {
        let folder = folder_of(path);
        ceiling.covers_prefix(folder).then(|| folder.matches('/').count())
    };

    while paths.len() > MOST_PATHS
        && let Some(deepest) = paths.keys().filter_map(|(_, path)| depth_above(path)).max()
    {
        let moved =
            paths.into_iter().map(|((kind, path), ground)| match depth_above(&path) == Some(deepest) {
                true => ((PathKind::Prefix, folder_of(&path).to_owned()), Ground::TooManyPaths),
                false => ((kind, path), ground),
            });
        paths = without_covered(moved.collect());
    }
    paths
}
