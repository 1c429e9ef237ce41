//! Finds the policy files under a folder.

use super::files::{self, shown};
use super::library::{Loaded, Place, has_json_extension, has_toml_extension, is_json_policy};
use crate::{Error, Result};
use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

/// A link may lead out of the project, and into all of the disk.
const MOST_ENTRIES: usize = 1_000_000;

#[derive(Default)]
pub(crate) struct Walk {
    /// Whatever is named `*.toml` and is no folder, and the JSON that looks like a policy, sorted.
    pub files: Vec<PathBuf>,
    pub other_json: Vec<PathBuf>,
    pub other_files: Vec<PathBuf>,
    /// Folders such as `.git`, which are not entered.
    pub hidden_folders: Vec<PathBuf>,
}

/// Follows links, and enters each real folder once, so that a loop of links ends.
pub(crate) fn walk(top: &Path) -> Result<Walk> {
    let (mut found, mut entered) = (Walk::default(), HashSet::new());
    let (mut pending, mut count) = (VecDeque::from([top.to_owned()]), 0);

    while let Some(folder) = pending.pop_front() {
        let real_path =
            folder.canonicalize().map_err(|error| files::read_failure(&error).in_file(&shown(&folder)))?;
        if !entered.insert(real_path) {
            continue;
        }

        let entries = files::entries(&folder)?;
        count += entries.len();
        if count > MOST_ENTRIES {
            let error =
                Error::new("this folder holds over a million files", "name the one with the policies");
            return Err(error.in_file(&shown(top)));
        }

        for path in entries {
            // Asked first, since `is_dir` is also false for what cannot be looked at.
            let is_folder = files::exists(&path)? && path.is_dir();
            if is_folder && is_hidden(&path) {
                found.hidden_folders.push(path);
            } else if is_folder {
                pending.push_back(path);
            } else if has_toml_extension(&path) || is_json_policy(&path) {
                found.files.push(path);
            } else if has_json_extension(&path) {
                found.other_json.push(path);
            } else {
                found.other_files.push(path);
            }
        }
    }

    found.files.sort();
    Ok(found)
}

/// For a file that a walk has found. Nobody asked for it by name, and opening a named pipe would hang.
pub(crate) fn load(path: &Path) -> Result<Loaded> {
    if path.exists() && !path.is_file() {
        return Err(
            Error::new("this is not an ordinary file", "name it to have it read").in_file(&shown(path))
        );
    }
    Place::File(path.to_owned()).load()
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}
