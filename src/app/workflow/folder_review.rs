//! What a change to a folder of policies does to each name and each path by which one can be minted.

use crate::app::os::Switch;
use crate::app::store::files::{self, shown};
use crate::app::store::library::{
    EXAMPLES_SWITCH, PROJECT_FOLDER, Place, examples, has_json_extension, has_toml_extension,
};
use crate::app::store::walk::{self, Walk, walk};
use crate::policy::{Comparison, Policy, Relation, compare};
use crate::{Error, Finding, Result, text};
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
        old: Box<Policy>,
        new: Box<Policy>,
    },
    /// Nothing shows it to be within an old one.
    New {
        policy: Policy,
        origin: Origin,
    },
    Broken(Error),
    Removed,
    /// It is gone, and this built-in example now answers to its name.
    Uncovered(Policy),
    /// A file beside the folder has the bare name, and wins over the policy.
    Shadowed(Option<Policy>),
}

pub(crate) enum Origin {
    Unknown,
    /// The old file could not be read.
    Mended,
    /// It grants the same as the removed policy of this name.
    Renamed(String),
}

impl Outcome {
    pub fn passes(&self) -> bool {
        match self {
            Self::Compared { comparison, .. } => comparison.is_within(),
            Self::Removed => true,
            Self::New { .. } | Self::Broken(_) | Self::Uncovered(_) | Self::Shadowed(_) => false,
        }
    }
}

struct File {
    path: PathBuf,
    policy: Result<Policy>,
}

struct Folder {
    path: PathBuf,
    /// Each name's files, the one that answers to it first.
    by_name: BTreeMap<String, Vec<File>>,
    hidden_folders: Vec<PathBuf>,
}

pub(crate) struct Folders {
    old: Folder,
    new: Folder,
}

impl Folders {
    pub fn read(old: &Path, new: &Path) -> Result<Self> {
        let old = Folder::read(old, None)?;
        let new = Folder::read(new, Some(&old))?;
        if old.by_name.is_empty() && new.by_name.is_empty() {
            return Err(Error::new("neither folder holds a policy", "check the two paths"));
        }
        Ok(Self { old, new })
    }

    pub fn policies(&self) -> impl Iterator<Item = &Policy> {
        let files = [&self.old, &self.new].into_iter().flat_map(|folder| folder.by_name.values().flatten());
        files.flat_map(|file| &file.policy)
    }

    /// What the review does not cover.
    pub fn notes(&self) -> Vec<Finding> {
        let mut notes = Vec::new();
        let hidden: Vec<String> = self.new.hidden_folders.iter().map(|path| shown(path)).collect();
        if !hidden.is_empty() {
            notes.push(Finding::note(format!(
                "hidden folders are not compared: {}",
                text::join_some(&hidden, 3, "and")
            )));
        }

        let unseen = self.removed_names().filter(|name| example_named(name).is_some() && are_examples_off());
        notes.extend(unseen.map(|name| {
            Finding::note(format!(
                "wherever {EXAMPLES_SWITCH} is not off, {name} now means the built-in example"
            ))
        }));
        notes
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
                .and_then(|policy| prepare(&policy).map_err(|error| error.in_file(&label)));
        }

        let removed: Vec<&str> = self.removed_names().take(MOST_RENAMES_TRIED).collect();
        let mut names: BTreeSet<String> =
            self.old.by_name.keys().chain(self.new.by_name.keys()).cloned().collect();
        // A file can take an example's name too.
        names.extend(examples().map(|example| example.name()));

        let mut reviews = Vec::new();
        for name in &names {
            let outcomes = self.outcomes_of(name, &removed).into_iter().chain(self.shadow_of(name, &prepare));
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
            return vec![(where_it_was, removal_of(name))];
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
                comparison: compare(old, &policy),
                old: old.clone().into(),
                new: policy.into(),
            },
            Some(Err(_)) => Outcome::New { policy, origin: Origin::Mended },
            None => Outcome::New { origin: self.origin_of(&policy, removed), policy },
        }
    }

    fn origin_of(&self, policy: &Policy, removed: &[&str]) -> Origin {
        let grants_the_same = |name: &&&str| {
            let old = self.old.files_named(name)[0].policy.as_ref();
            old.is_ok_and(|old| compare(old, policy).relation() == Relation::Same)
        };
        removed
            .iter()
            .find(grants_the_same)
            .map_or(Origin::Unknown, |name| Origin::Renamed((*name).to_owned()))
    }

    /// One that was there before, byte for byte, is no part of this change.
    fn shadow_of(
        &self,
        name: &str,
        prepare: impl Fn(&Policy) -> Result<Policy>,
    ) -> Option<(PathBuf, Outcome)> {
        let by = self.new.file_beside(name)?;
        let content =
            |path: &Path| path.is_file().then(|| Place::File(path.to_owned()).bytes().ok()).flatten();

        let earlier =
            self.old.file_beside(name).filter(|earlier| files::resolved(earlier) != files::resolved(&by));
        let is_new_policy = self.old.files_named(name).is_empty() && !self.new.files_named(name).is_empty();
        let was_shadowed = earlier.filter(|_| !is_new_policy);
        if was_shadowed.and_then(|earlier| content(&earlier)).is_some_and(|bytes| Some(bytes) == content(&by))
        {
            return None;
        }

        // If it is no policy, the name now fails. That is a change only where the folder has a policy of that name.
        let policy = walk::load(&by).ok().map(|loaded| loaded.file.policy);
        if policy.is_none() && self.new.files_named(name).is_empty() {
            return None;
        }
        Some((by, Outcome::Shadowed(policy.and_then(|policy| prepare(&policy).ok()))))
    }
}

impl Folder {
    /// JSON that is a policy in `earlier`, and no longer looks like one, is broken and not removed.
    fn read(path: &Path, earlier: Option<&Self>) -> Result<Self> {
        let Walk { files, other_json, other_files, hidden_folders } = walk(path)?;
        let load = |path: PathBuf| File { policy: walk::load(&path).map(|loaded| loaded.file.policy), path };
        let was_a_policy = |file: &File| {
            let namesakes =
                earlier.map_or(&[][..], |earlier| earlier.files_named(&name_of(path, &file.path)));
            namesakes.iter().any(|namesake| has_json_extension(&namesake.path))
        };

        // `mint` reads any file that it is given, whatever its extension.
        let json = other_json.into_iter().map(load).filter(|file| file.policy.is_ok() || was_a_policy(file));
        let others = other_files.into_iter().map(load).filter(|file| file.policy.is_ok());

        let mut by_name = BTreeMap::<String, Vec<File>>::new();
        for file in files.into_iter().map(load).chain(json).chain(others) {
            by_name.entry(name_of(path, &file.path)).or_default().push(file);
        }
        by_name.values_mut().for_each(|files| files.sort_by_key(|file| lookup_rank(&file.path)));
        Ok(Self { path: path.to_owned(), by_name, hidden_folders })
    }

    fn files_named(&self, name: &str) -> &[File] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The file that the name would mean first, in the project that this is the `policies` of.
    fn file_beside(&self, name: &str) -> Option<PathBuf> {
        let is_projects = |folder: &PathBuf| folder.ends_with(PROJECT_FOLDER);
        let folder = [self.path.clone(), files::resolved(&self.path)].into_iter().find(is_projects)?;

        let beside = folder.with_file_name(name);
        // What cannot be looked at may be there.
        (!name.contains('/') && files::exists(&beside).unwrap_or(true) && !beside.is_dir()).then_some(beside)
    }
}

/// A file with no policy's extension answers to no name, so a mark keeps it apart from one that does.
fn name_of(folder: &Path, file: &Path) -> String {
    let below = file.strip_prefix(folder).unwrap_or(file);
    let name = match has_toml_extension(file) || has_json_extension(file) {
        true => below.with_extension(""),
        false => Path::new(".").join(below),
    };
    name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The order in which a name tries its files.
fn lookup_rank(file: &Path) -> (bool, bool) {
    (!has_toml_extension(file), file.extension().is_none_or(|extension| extension != "toml"))
}

fn removal_of(name: &str) -> Outcome {
    match example_named(name).filter(|_| !are_examples_off()).map(|example| example.load()) {
        Some(Ok(example)) => Outcome::Uncovered(example.file.policy),
        Some(Err(error)) => Outcome::Broken(error),
        None => Outcome::Removed,
    }
}

fn example_named(name: &str) -> Option<Place> {
    examples().find(|example| example.name() == name)
}

fn are_examples_off() -> bool {
    Switch::read(EXAMPLES_SWITCH) == Switch::Off
}
