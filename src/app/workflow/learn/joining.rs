//! Makes many paths few. A path moves up only to where it joins another, and never past the ceiling.
//!
//! It starts from the folders that hold them all, and opens one after another, the highest first, while there is room.

use super::used_path::{PathReason, UsedPath, common_folder};
use crate::policy::Grant;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What the paths may take of a token of 64 KiB.
const MOST_BYTES_IN_A_TOKEN: usize = 35_000;

/// The quotes and the comma.
const BYTES_AROUND_A_PATH: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Room {
    paths: usize,
    bytes: usize,
}

/// Neighbours in the sorted paths, which one path can stand for.
#[derive(Clone, Copy)]
struct Branch<'a> {
    paths: &'a [UsedPath],
    /// The ceiling's prefix that holds them.
    floor: &'a str,
}

impl Room {
    /// More would be hard to review, and make a token that some proxies refuse.
    pub const FOR_A_POLICY: Self = Self { paths: 50, bytes: 3_800 };
    pub const FOR_THE_RECORD: Self = Self { paths: 5_000, bytes: 1 << 20 };

    fn taken_by(branches: &[Branch<'_>]) -> Self {
        let json_bytes = |text: &str| serde_json::Value::from(text).to_string().len() - "\"\"".len();
        let bytes = branches.iter().map(|branch| json_bytes(branch.stem()) + BYTES_AROUND_A_PATH).sum();

        Self { paths: branches.len(), bytes }
    }

    fn exchanging(self, old: Self, new: Self) -> Self {
        Self { paths: self.paths + new.paths - old.paths, bytes: self.bytes + new.bytes - old.bytes }
    }

    fn holds(self, taken: Self) -> bool {
        taken.paths <= self.paths && taken.bytes <= self.bytes
    }

    /// Any list that can be minted is better than the whole bucket.
    fn stretched(self) -> Self {
        Self { paths: usize::MAX, bytes: self.bytes.max(MOST_BYTES_IN_A_TOKEN) }
    }
}

impl<'a> Branch<'a> {
    fn stem(&self) -> &'a str {
        match self.paths {
            [first, .., last] => {
                std::cmp::max_by_key(self.floor, common_folder(&first.text, &last.text), |path| path.len())
            }
            alone => alone.first().map_or(self.floor, |only| &only.text),
        }
    }

    fn forks(&self) -> Vec<Self> {
        let start = self.stem().len();
        let next_folder = |path: &'a UsedPath| path.text[start..].split_once('/').map(|(folder, _)| folder);

        let mut forks = Vec::new();
        let mut rest = self.paths;
        while let Some(first) = rest.first() {
            let folder = next_folder(first);
            let neighbours =
                rest[1..].iter().take_while(|&path| folder.is_some() && next_folder(path) == folder);

            let (paths, after) = rest.split_at(1 + neighbours.count());
            forks.push(Self { paths, floor: self.floor });
            rest = after;
        }

        forks
    }

    fn as_path(&self, stem: &str) -> UsedPath {
        match self.paths {
            [only] if only.text == stem => only.clone(),
            _ => UsedPath { text: stem.to_owned(), reason: PathReason::TooManyPaths },
        }
    }
}

/// `paths` are sorted and within the ceiling, and none covers another.
pub(super) fn few_enough(paths: Vec<UsedPath>, ceiling: &Grant, room: Room) -> Vec<UsedPath> {
    let mut branches = trunks(&paths, ceiling);
    let mut taken = Room::taken_by(&branches);

    if !room.stretched().holds(taken) {
        return branches.iter().map(|trunk| trunk.as_path(trunk.floor)).collect();
    }

    let rank = |index: usize, branch: &Branch<'_>| {
        Reverse((branch.stem().matches('/').count(), branch.paths.len(), index))
    };
    let mut waiting: BinaryHeap<_> =
        branches.iter().enumerate().map(|(index, trunk)| rank(index, trunk)).collect();
    let mut kept = Vec::new();

    while let Some(Reverse((.., index))) = waiting.pop() {
        let branch = branches[index];
        let forks = branch.forks();
        let opened = taken.exchanging(Room::taken_by(&[branch]), Room::taken_by(&forks));
        let limit = if branch.stem().is_empty() { room.stretched() } else { room };

        if forks.len() > 1 && limit.holds(opened) {
            waiting.extend(forks.iter().enumerate().map(|(place, fork)| rank(branches.len() + place, fork)));
            branches.extend(forks);
            taken = opened;
        } else {
            kept.push(branch.as_path(branch.stem()));
        }
    }

    kept.sort_by(|one, other| one.text.cmp(&other.text));
    kept
}

/// One branch for each of the ceiling's paths that was used.
fn trunks<'a>(paths: &'a [UsedPath], ceiling: &'a Grant) -> Vec<Branch<'a>> {
    let mut trunks = Vec::new();
    let mut rest = paths;

    while let Some(first) = rest.first() {
        let covering = ceiling.prefixes().filter(|prefix| first.text.starts_with(prefix));
        let floor = covering.min_by_key(|prefix| prefix.len()).or(ceiling.is_whole_bucket().then_some(""));
        let length = floor.map_or(1, |floor| rest.partition_point(|path| path.text.starts_with(floor)));

        let (paths, after) = rest.split_at(length);
        trunks.push(Branch { paths, floor: floor.unwrap_or(&first.text) });
        rest = after;
    }

    trunks
}
