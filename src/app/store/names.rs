//! What a POLICY argument means. A name means one file, or it is an error.

use super::Store;
use super::library::{EXAMPLE_MARK, PROJECT_FOLDER, Place, examples, has_json_extension, has_toml_extension};
use super::walk::policy_in;
use crate::app::os::files::shown;
use crate::app::os::{files, git};
use crate::text::{self, quoted};
use crate::{Error, Result};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 4] = ["toml", "TOML", "Toml", "json"];

impl Store {
    /// The project's, and the one in the config folder.
    pub(super) fn policy_folders(&self) -> Vec<PathBuf> {
        // Without a home there is no second folder.
        let mut folders: Vec<_> =
            project_folder().into_iter().chain(self.path(PROJECT_FOLDER).ok()).collect();
        folders.dedup_by_key(|folder| files::resolved(folder));
        folders
    }

    /// Where the builder saves a new policy.
    pub fn save_folder(&self) -> PathBuf {
        self.policy_folders().into_iter().next().unwrap_or(PROJECT_FOLDER.into())
    }

    /// `-`, an example, a path, or a name.
    pub fn find_policy(&self, argument: &Path) -> Result<Place> {
        let word = argument.to_string_lossy();
        if word == "-" {
            return Ok(Place::StandardInput);
        }
        if word.starts_with(EXAMPLE_MARK) {
            let example = examples().find(|example| example.full_name() == word);
            return example.ok_or_else(|| self.no_such_policy(&word));
        }

        // A policy in a subfolder has a name with a slash, but a file of that path comes first.
        let has_folder = word.contains(std::path::is_separator);
        let is_path = has_toml_extension(argument)
            || has_json_extension(argument)
            || (has_folder && (!is_below(argument) || files::exists(argument)?));
        if is_path {
            return Ok(Place::File(argument.to_owned()));
        }

        match self.file_named(&word)? {
            Some(file) => Ok(Place::File(file)),
            // Such as token.txt, or a folder, of which the reader's error says more.
            None if has_folder || argument.is_dir() || (word.contains('.') && argument.exists()) => {
                Ok(Place::File(argument.to_owned()))
            }
            None => Err(self.no_such_policy(&word)),
        }
    }

    /// A folder that cannot be read is an error too, since it could hold a second file.
    pub fn file_named(&self, name: &str) -> Result<Option<PathBuf>> {
        let mut found = Vec::new();
        for folder in self.policy_folders() {
            // A broken link is a folder that has gone missing, such as one that is not mounted.
            if folder.is_symlink() && !folder.exists() {
                files::entries(&folder)?;
            }
            for path in EXTENSIONS.map(|extension| folder.join(format!("{name}.{extension}"))) {
                if files::exists(&path)? && (has_toml_extension(&path) || policy_in(&path, false).is_some()) {
                    found.push(path);
                }
            }
        }

        // Whoever has a policy of that very name in the working folder may well mean it.
        let here = Path::new(".").join(name);
        if !found.is_empty() && here.is_file() && policy_in(&here, false).is_some_and(|read| read.is_ok()) {
            found.push(here);
        }

        let is_same_file = |one: &Path, other: &Path| files::resolved(one) == files::resolved(other);
        let Some(first) = found.first() else { return Ok(None) };
        match found[1..].iter().find(|other| !is_same_file(first, other)) {
            None => Ok(Some(first.clone())),
            Some(other) => Err(Error::new(
                format!("the name {} means two files: {} and {}", quoted(name), shown(first), shown(other)),
                "give the path of the one that you mean, or rename the other",
            )),
        }
    }

    fn no_such_policy(&self, name: &str) -> Error {
        let names: Vec<String> = self.policies().into_iter().map(|listed| listed.name).collect();
        let example = format!("{EXAMPLE_MARK}{name}");
        let nearest = [name, &example].map(|typed| text::nearest(typed, names.iter().map(String::as_str)));

        let help = match nearest[0].or(nearest[1]) {
            _ if Path::new(name).is_file() => format!("for the file of that name, write ./{name}"),
            _ if names.contains(&example) => {
                format!("for the built-in example, write {example}; for your own policy, give its path")
            }
            Some(nearest) => format!("did you mean {nearest}? r2mint list shows them all"),
            None => "r2mint list shows the names; a file's path works too".to_owned(),
        };
        Error::new(format!("there is no policy named {}", quoted(name)), help)
    }
}

/// The nearest `policies`, up to the root of the git checkout. Outside one, any folder above may be a stranger's.
fn project_folder() -> Option<PathBuf> {
    // `sudo -u` may leave a user in a folder that they cannot enter, and so cannot mean anything in.
    if Path::new(".").metadata().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied) {
        return None;
    }

    let here = std::env::current_dir().unwrap_or_default();
    let depth =
        git::root_above(&here).map_or(0, |root| here.components().count() - root.components().count());
    let mut folders = (0..=depth).map(|up| PathBuf::from("../".repeat(up)).join(PROJECT_FOLDER));

    // What cannot be looked at may be the one.
    folders.find(|folder| files::exists(folder).unwrap_or(true) && !folder.is_file())
}

/// Whether it could be a name: `prod/backup` could, and `./backup` could not.
fn is_below(path: &Path) -> bool {
    path.components().all(|part| matches!(part, std::path::Component::Normal(_)))
}
