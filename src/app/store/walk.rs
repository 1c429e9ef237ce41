//! Finds every policy under a folder. Whatever lists, checks or compares policies starts here.

use super::files::{self, shown};
use super::json_policy;
use super::library::{Loaded, Place, has_json_extension, has_toml_extension};
use crate::{Error, Result, text};
use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

/// A link may lead out of the project, and into all of the disk.
const MOST_ENTRIES: usize = 1_000_000;

/// A policy, a broken one, or a file or folder that could not be read and so may be or hold one.
pub(crate) struct Found {
    pub path: PathBuf,
    pub loaded: Result<Loaded>,
}

/// Sorted by path. It follows links, and enters each real folder once, so that a loop of links ends.
pub(crate) fn walk(top: &Path) -> Vec<Found> {
    let (mut found, mut entered, mut count) = (Vec::new(), HashSet::new(), 0);
    let mut pending = VecDeque::from([(top.to_owned(), false)]);

    while let Some((folder, is_in_hidden)) = pending.pop_front() {
        if !entered.insert(files::resolved(&folder)) {
            continue;
        }
        let entries = files::entries(&folder).unwrap_or_else(|error| {
            found.push(Found { path: folder, loaded: Err(error) });
            Vec::new()
        });

        count += entries.len();
        if count > MOST_ENTRIES {
            let error =
                Error::new("this folder holds over a million files", "name the one with the policies");
            return vec![Found { path: top.to_owned(), loaded: Err(error.in_file(&shown(top))) }];
        }

        for path in entries.into_iter().filter(|path| !path.ends_with(".git")) {
            if path.is_dir() {
                let is_hidden = is_in_hidden || has_hidden_name(&path);
                pending.push_back((path, is_hidden));
            } else if let Some(loaded) = policy_in(&path, is_in_hidden) {
                found.push(Found { path, loaded });
            }
        }
    }

    found.sort_by(|one, other| one.path.cmp(&other.path));
    found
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
    let looks_like_a_policy = || {
        let text = text::decode_with(&bytes[..bytes.len().min(text::MAX_INPUT_BYTES)], '?');
        text.is_ok_and(|text| json_policy::is_meant_as_policy(&text))
    };

    let loaded = place.load_from(&bytes);
    let counts = loaded.is_ok()
        || is_named_as_policy
        || (has_json_extension(path) && !is_in_hidden && looks_like_a_policy());
    counts.then_some(loaded)
}

fn has_hidden_name(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}
