//! Finds every policy under a folder. Whatever lists, checks or compares policies starts here.

use super::Store;
use super::library::{Listed, Loaded, Place, examples, has_json_extension, has_toml_extension};
use crate::app::formats::{self, json_policy};
use crate::app::os::files::{self, shown};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// A link may lead out of the project, and into all of the disk.
const MOST_ENTRIES: usize = 1_000_000;

/// A policy, a broken one, or a file or folder that could not be read and so may be or hold one.
pub(crate) struct Found {
    pub path: PathBuf,
    pub loaded: Result<Loaded>,
}

/// Sorted by path. It follows links, and enters each real folder once, so that a loop of links ends.
pub(crate) fn walk(top: &Path) -> Vec<Found> {
    let mut entered = HashSet::new();
    let mut real_folders: Vec<PathBuf> = Vec::new();
    let mut is_new = |entry: &DirEntry| {
        if !entry.file_type().is_dir() {
            return true;
        }
        // Resolving costs a system call for each level, and only a link needs it.
        real_folders.truncate(entry.depth());
        let real = match real_folders.last() {
            Some(above) if !entry.path_is_symlink() => above.join(entry.file_name()),
            _ => files::resolved(entry.path()),
        };
        real_folders.push(real.clone());
        entered.insert(real)
    };
    let entries = WalkDir::new(top).follow_links(true).sort_by_file_name().into_iter();

    let mut found = Vec::new();
    for (count, entry) in
        entries.filter_entry(|entry| entry.file_name() != ".git" && is_new(entry)).enumerate()
    {
        if count > MOST_ENTRIES {
            let error =
                Error::new("this folder holds over a million files", "name the one with the policies");
            return vec![Found { path: top.to_owned(), loaded: Err(error.in_file(&shown(top))) }];
        }
        found.extend(match entry {
            Ok(entry) if entry.file_type().is_dir() || entry.depth() == 0 => None,
            Ok(entry) => {
                let is_in_hidden = entry.path().ancestors().take(entry.depth()).skip(1).any(has_hidden_name);
                policy_in(entry.path(), is_in_hidden).map(|loaded| Found { path: entry.into_path(), loaded })
            }
            Err(error) => unreadable(&error, top),
        });
    }
    found
}

/// A loop of links leads to nothing new, and a folder that does not exist holds no policy.
fn unreadable(error: &walkdir::Error, top: &Path) -> Option<Found> {
    let path = error.path().unwrap_or(top).to_owned();
    let cause = error.io_error().filter(|_| files::exists(&path).unwrap_or(true))?;
    Some(Found { loaded: Err(files::read_failure(cause).in_file(&shown(&path))), path })
}

/// `None` only for a file that was read, is no policy, and is not meant as one.
///
/// `mint` takes any file by its path, so a sound policy counts whatever it is called. In a hidden folder, such as
/// `.cargo`, nothing else does.
pub(super) fn policy_in(path: &Path, is_in_hidden: bool) -> Option<Result<Loaded>> {
    let is_named_as_policy = has_toml_extension(path) && !is_in_hidden;
    // Opening a named pipe would hang.
    if files::is_pipe_or_device(path) {
        let error = Error::new("this is not an ordinary file", "name it to have it read");
        return is_named_as_policy.then(|| Err(error.in_file(&shown(path))));
    }

    let place = Place::File(path.to_owned());
    let bytes = match place.bytes() {
        Ok(bytes) => bytes,
        Err(error) => return Some(Err(error.in_file(&shown(path)))),
    };
    let loaded = place.load_from(&bytes);
    let counts = loaded.is_ok()
        || is_named_as_policy
        || (has_json_extension(path)
            && !is_in_hidden
            && json_policy::is_meant_as_policy(&formats::decode_anything(&bytes)));
    counts.then_some(loaded)
}

fn has_hidden_name(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

impl Store {
    /// Every saved policy, and then the examples. What is broken or cannot be read is listed with its error.
    pub fn policies(&self) -> Vec<Listed> {
        let found = self.policy_folders().into_iter().flat_map(|folder| walk(&folder));
        let mut listed: Vec<Listed> = found.map(Listed::of_found).collect();

        let mut counts = HashMap::<String, usize>::new();
        listed.iter().for_each(|one| *counts.entry(one.name.clone()).or_default() += 1);
        for one in listed.iter_mut().filter(|one| counts[&one.name] > 1) {
            // Two links to one file are no conflict.
            one.has_namesake = self.file_named(&one.name).is_err();
        }

        listed.extend(examples().map(Listed::of));
        listed
    }
}

impl Listed {
    pub fn of_found(Found { path, loaded }: Found) -> Self {
        let place = Place::File(path);
        Self { name: place.full_name(), loaded, place, has_namesake: false }
    }
}
