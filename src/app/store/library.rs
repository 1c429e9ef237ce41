//! Saved policies and the built-in examples: reading one, and listing them all.

use crate::app::formats::policy_file::PolicyFile;
use crate::app::os::files::{self, shown};
use crate::policy::{PolicyList, file};
use crate::secret::sha256_hex;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

pub(crate) const PROJECT_FOLDER: &str = "policies";
/// An example's name starts with it, so that none can answer for a policy of the operator's.
pub(crate) const EXAMPLE_MARK: &str = "example:";

macro_rules! examples {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../../policies/", $name, ".toml")))),*] };
}

const EXAMPLES: [(&str, &str); 7] = examples!(
    "browse-folder" "drop-box" "large-upload" "publish-site" "share-one-object" "sync-backup" "user-folder"
);

/// Where a policy's text comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    File(PathBuf),
    Example { name: &'static str, text: &'static str },
    StandardInput,
}

/// A policy with the text that it was read from.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub place: Place,
    pub file: PolicyFile,
    pub text: String,
    /// A hash of the bytes on disk, which tells whether they have changed since.
    pub digest: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Listed {
    pub name: String,
    pub place: Place,
    pub loaded: Result<Loaded>,
    /// Another file has the same name, so the name leads to neither.
    pub has_namesake: bool,
}

impl Listed {
    pub fn of(place: Place) -> Self {
        Self { name: place.full_name(), loaded: place.load(), place, has_namesake: false }
    }

    pub fn policies(&self) -> Option<&PolicyList> {
        self.loaded.as_ref().ok().map(|loaded| &loaded.file.policies)
    }
}

impl Place {
    pub fn label(&self) -> String {
        match self {
            Self::File(path) => shown(path),
            Self::Example { .. } => self.full_name(),
            Self::StandardInput => "standard input".into(),
        }
    }

    /// The name without folder or extension.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Example { name, .. } => (*name).to_owned(),
            Self::StandardInput => "-".into(),
        }
    }

    /// As a command takes it and the history records it: `example:drop-box`, or `prod/backup` in a subfolder.
    pub fn full_name(&self) -> String {
        match self {
            Self::File(path) => {
                let library = path.ancestors().skip(1).find(|folder| folder.ends_with(PROJECT_FOLDER));
                library.map_or_else(|| self.name(), |library| name_below(library, path))
            }
            Self::Example { name, .. } => format!("{EXAMPLE_MARK}{name}"),
            Self::StandardInput => self.name(),
        }
    }

    pub fn bytes(&self) -> Result<Zeroizing<Vec<u8>>> {
        match self {
            Self::File(path) => files::read_bytes(files::open(path)?),
            Self::Example { text, .. } => Ok(text.as_bytes().to_vec().into()),
            Self::StandardInput => files::read_bytes(std::io::stdin().lock()),
        }
    }

    pub fn load(&self) -> Result<Loaded> {
        self.load_from(&self.bytes().map_err(|error| error.in_file(&self.label()))?)
    }

    /// For a caller that has the bytes already: a pipe gives them only once.
    pub fn load_from(&self, bytes: &[u8]) -> Result<Loaded> {
        let read = || {
            let text = file::decode(bytes)?;
            let file = PolicyFile::read(&text)?;
            if *self == Self::StandardInput {
                crate::app::formats::powershell::refuse_lost_characters(file.policies.written())?;
            }

            Ok(Loaded { place: self.clone(), file, text: text.to_string(), digest: sha256_hex(bytes) })
        };
        read().map_err(|error: Error| error.in_file(&self.label()))
    }
}

pub(crate) fn examples() -> impl Iterator<Item = Place> {
    EXAMPLES.into_iter().map(|(name, text)| Place::Example { name, text })
}

/// A file's path from that folder, without a policy's extension.
pub(crate) fn name_below(folder: &Path, file: &Path) -> String {
    let below = file.strip_prefix(folder).unwrap_or(file);
    let name = match has_toml_extension(file) || has_json_extension(file) {
        true => below.with_extension(""),
        // It answers to no name, so a mark keeps it apart from one that does.
        false => Path::new(".").join(below),
    };
    name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub(crate) fn has_toml_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

pub(crate) fn has_json_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "json")
}

/// The file that a name or path typed into "save as" means.
pub(crate) fn save_path(folder: &Path, typed: &str) -> PathBuf {
    let is_bare = !typed.contains(std::path::is_separator);
    let path = if is_bare { folder.join(typed) } else { files::expand_home(typed) };
    if has_toml_extension(&path) { path } else { path.with_added_extension("toml") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::store::walk::walk;

    #[test]
    fn every_file_in_the_policies_folder_is_built_in() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(PROJECT_FOLDER);
        let on_disk: Vec<String> =
            walk(&folder).into_iter().map(|found| Listed::of_found(found).name).collect();
        assert_eq!(on_disk, EXAMPLES.map(|(name, _)| name));
    }

    #[test]
    fn a_typed_name_keeps_its_dots() {
        assert_eq!(save_path(Path::new("p"), "v1.2"), Path::new("p/v1.2.toml"));
        assert_eq!(save_path(Path::new("p"), "./a.TOML"), Path::new("./a.TOML"));
    }
}
