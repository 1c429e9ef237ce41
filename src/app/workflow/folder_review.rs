//! What a change to a folder of policies does to each name and each path by which one can be minted.

use crate::app::os::files::shown;
use crate::app::store::library::{Place, has_toml_extension, name_below};
use crate::app::store::walk::{Found, walk};
use crate::policy::{Comparison, Policy, PolicyList, Relation};
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// With more policies removed than this, no rename is looked for.
const MOST_RENAMES_TRIED: usize = 100;

pub(crate) struct Review {
    /// The path below the folder, without its extension.
    pub name: String,
    /// The file that the outcome is about.
    pub file: PathBuf,
    pub outcome: Outcome,
}

pub(crate) enum Outcome {
    Compared {
        comparison: Comparison,
        old: PolicyList,
        new: PolicyList,
    },
    /// Nothing shows it to be within an old one.
    New {
        policy: PolicyList,
        origin: Origin,
    },
    Broken(Error),
    Removed,
}

pub(crate) enum Origin {
    Unknown,
    /// The old file could not be read.
    Fixed,
    /// It grants the same as the removed policy of this name.
    Renamed(String),
}

impl Outcome {
    pub fn passes(&self) -> bool {
        match self {
            Self::Compared { comparison, .. } => comparison.is_within(),
            Self::Removed => true,
            Self::New { .. } | Self::Broken(_) => false,
        }
    }
}

struct File {
    path: PathBuf,
    policy: Result<PolicyList>,
}

struct Folder {
    path: PathBuf,
    /// Each name's files, TOML first. With two, the name is an error, but each can be minted by its path.
    by_name: BTreeMap<String, Vec<File>>,
}

pub(crate) struct Folders {
    old: Folder,
    new: Folder,
}

impl Folders {
    pub fn read(old: &Path, new: &Path) -> Result<Self> {
        let (old, new) = (Folder::read(old), Folder::read(new));
        if old.by_name.is_empty() && new.by_name.is_empty() {
            return Err(Error::new("neither folder holds a policy", "check the two paths"));
        }
        Ok(Self { old, new })
    }

    pub fn policies(&self) -> impl Iterator<Item = &Policy> {
        let files = [&self.old, &self.new].into_iter().flat_map(|folder| folder.by_name.values().flatten());
        files.flat_map(|file| &file.policy).flat_map(|policies| policies.iter())
    }

    /// By name. `prepare` gives a policy as it is to be compared, or the reason why it must not be shown.
    pub fn review(mut self, prepare: impl Fn(&Policy) -> Result<Policy>) -> Vec<Review> {
        for file in [&mut self.old, &mut self.new]
            .into_iter()
            .flat_map(|folder| folder.by_name.values_mut().flatten())
        {
            let label = shown(&file.path);
            file.policy = file
                .policy
                .clone()
                .and_then(|policy| policy.try_map(&prepare).map_err(|error| error.in_file(&label)));
        }

        let removed: Vec<&str> = self.removed_names().take(MOST_RENAMES_TRIED).collect();
        let names: BTreeSet<&String> = self.old.by_name.keys().chain(self.new.by_name.keys()).collect();

        let mut reviews = Vec::new();
        for name in names {
            let outcomes = self.outcomes_of(name, &removed).into_iter();
            reviews.extend(outcomes.map(|(file, outcome)| Review { name: name.clone(), file, outcome }));
        }
        reviews
    }

    fn removed_names(&self) -> impl Iterator<Item = &str> {
        self.old.by_name.keys().filter(|name| !self.new.by_name.contains_key(*name)).map(String::as_str)
    }

    /// What answers to the name is compared with what did. Each file is also compared with the one at its path.
    fn outcomes_of(&self, name: &str, removed: &[&str]) -> Vec<(PathBuf, Outcome)> {
        let (old_files, new_files) = (self.old.files_named(name), self.new.files_named(name));
        let Some(answering) = new_files.first() else {
            let Some(File { path: gone, .. }) = old_files.first() else { return Vec::new() };
            let where_it_was = self.new.path.join(gone.strip_prefix(&self.old.path).unwrap_or(gone));
            return vec![(where_it_was.clone(), removal_of(where_it_was))];
        };

        let mut outcomes =
            vec![(answering.path.clone(), self.outcome(old_files.first(), answering, removed))];
        for (rank, new) in new_files.iter().enumerate() {
            let same_path = old_files.iter().position(|old| old.path.file_name() == new.path.file_name());
            if rank > 0 || same_path.is_some_and(|old_rank| old_rank > 0) {
                outcomes
                    .push((new.path.clone(), self.outcome(same_path.map(|at| &old_files[at]), new, removed)));
            }
        }
        outcomes
    }

    fn outcome(&self, old: Option<&File>, new: &File, removed: &[&str]) -> Outcome {
        let policy = match &new.policy {
            Ok(policy) => policy.clone(),
            Err(error) => return Outcome::Broken(error.clone()),
        };

        match old.map(|old| &old.policy) {
            Some(Ok(old)) => Outcome::Compared {
                comparison: PolicyList::compare(old, &policy),
                old: old.clone(),
                new: policy,
            },
            Some(Err(_)) => Outcome::New { policy, origin: Origin::Fixed },
            None => Outcome::New { origin: self.origin_of(&policy, removed), policy },
        }
    }

    fn origin_of(&self, policy: &PolicyList, removed: &[&str]) -> Origin {
        let grants_the_same = |name: &&&str| {
            let old = self.old.files_named(name)[0].policy.as_ref();
            old.is_ok_and(|old| PolicyList::compare(old, policy).relation() == Relation::Same)
        };
        removed
            .iter()
            .find(grants_the_same)
            .map_or(Origin::Unknown, |name| Origin::Renamed((*name).to_owned()))
    }
}

impl Folder {
    fn read(path: &Path) -> Self {
        let mut by_name = BTreeMap::<String, Vec<File>>::new();
        for Found { path: file, loaded } in walk(path) {
            let policy = loaded.map(|loaded| loaded.file.policies);
            by_name.entry(name_below(path, &file)).or_default().push(File { path: file, policy });
        }

        by_name.values_mut().for_each(|files| files.sort_by_key(|file| !has_toml_extension(&file.path)));
        Self { path: path.to_owned(), by_name }
    }

    fn files_named(&self, name: &str) -> &[File] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

/// A file that is still there, and no longer looks like a policy, is broken and not removed.
fn removal_of(path: PathBuf) -> Outcome {
    let error = path.is_file().then(|| Place::File(path).load().err()).flatten();
    error.map_or(Outcome::Removed, Outcome::Broken)
}
