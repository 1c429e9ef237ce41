//! Finds the policy files under a folder.

use super::files::{self, shown};
use super::library::{has_json_extension, has_toml_extension, is_json_policy};
use crate::Result;
use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(crate) struct Walk {
    /// Whatever is named `*.toml` and is no folder, and the JSON that looks like a policy, sorted.
    pub files: Vec<PathBuf>,
    pub other_json: Vec<PathBuf>,
    /// Folders such as `.git`, which are not entered.
    pub hidden_folders: Vec<PathBuf>,
}

/// Follows links, and enters each real folder once, so that a loop of links ends.
pub(crate) fn walk(top: &Path) -> Result<Walk> {
    let (mut found, mut entered) = (Walk::default(), HashSet::new());
    let mut pending = VecDeque::from([top.to_owned()]);

    while let Some(folder) = pending.pop_front() {
        let real_path =
            folder.canonicalize().map_err(|error| files::read_failure(&error).in_file(&shown(&folder)))?;
        if !entered.insert(real_path) {
            continue;
        }

        for path in files::entries(&folder)? {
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
            }
        }
    }

    found.files.sort();
    Ok(found)
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}
