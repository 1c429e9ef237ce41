//! Saved policies: finding them by name, listing them, and saving one.

use super::Store;
use super::files::{self, Access, shown};
use crate::policy::Policy;
use crate::policy::file::{self, PolicyFile};
use crate::secret::sha256_hex;
use crate::{Error, Finding, Result, text};
use std::path::{Path, PathBuf};

const PROJECT_FOLDER: &str = "policies";

macro_rules! examples {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../policies/", $name, ".toml")))),*] };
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
    /// An earlier policy has the same name, so the name does not lead here.
    pub is_shadowed: bool,
}

impl Listed {
    pub fn of(place: Place, is_shadowed: bool) -> Self {
        Self { name: place.name(), loaded: place.load(), place, is_shadowed }
    }
}

/// What a save must find at its path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Nothing,
    Digest(String),
    Anything,
}

impl Place {
    pub fn label(&self) -> String {
        match self {
            Self::File(path) => shown(path),
            Self::Example { name, .. } => format!("{name} (built-in)"),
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

    pub fn load(&self) -> Result<Loaded> {
        let read = || {
            let bytes = match self {
                Self::File(path) => files::read_bytes(files::open(path)?)?,
                Self::Example { text, .. } => text.as_bytes().to_vec().into(),
                Self::StandardInput => files::read_bytes(std::io::stdin().lock())?,
            };
            let text = text::decode(&bytes)?;
            let file = file::read(&text)?;
            Ok(Loaded { place: self.clone(), file, text: text.to_string(), digest: sha256_hex(&bytes) })
        };
        read().map_err(|error: Error| error.in_file(&self.label()))
    }
}

impl Store {
    fn policy_folders(&self) -> impl Iterator<Item = PathBuf> {
        std::iter::once(PathBuf::from(PROJECT_FOLDER)).chain(self.path(PROJECT_FOLDER).ok())
    }

    /// Where the builder saves a new policy.
    pub fn save_folder(&self) -> PathBuf {
        let project = PathBuf::from(PROJECT_FOLDER);
        if project.is_dir() { project } else { self.path(PROJECT_FOLDER).unwrap_or(project) }
    }

    /// What a POLICY argument means: `-`, a file, or a name.
    pub fn find_policy(&self, argument: &Path) -> Result<Place> {
        let name = argument.to_string_lossy();
        if name == "-" {
            return Ok(Place::StandardInput);
        }
        if is_path(&name) || (files::exists(argument) && !argument.is_dir()) {
            return Ok(Place::File(argument.to_owned()));
        }
        for folder in self.policy_folders() {
            let usual = folder.join(format!("{name}.toml"));
            if files::exists(&usual) {
                return Ok(Place::File(usual));
            }
            // A folder that cannot be read is an error: the next one could hold a wider namesake.
            let mut others = policy_files(&folder)?.into_iter().map(Place::File);
            if let Some(place) = others.find(|place| place.name() == name) {
                return Ok(place);
            }
        }
        match examples().find(|example| example.name() == name) {
            Some(example) => Ok(example),
            None if argument.is_dir() => Ok(Place::File(argument.to_owned())),
            None => Err(self.no_such_policy(&name)),
        }
    }

    /// Says so if a name could also have meant another of the operator's files.
    pub fn namesake_note(&self, argument: &Path, found: &Place) -> Option<Finding> {
        let name = argument.to_string_lossy();
        if *found == Place::StandardInput || is_path(&name) {
            return None;
        }

        // A file that cannot be looked at is none that the name could have led to.
        let real_path = |path: &Path| path.canonicalize().ok();
        let is_other = |path: &PathBuf| {
            path.is_file() && !matches!(found, Place::File(own) if real_path(own) == real_path(path))
        };
        let folders = self.policy_folders().chain([PathBuf::from(".")]);
        let other = folders.map(|folder| folder.join(format!("{name}.toml"))).find(is_other)?;
        Some(Finding::note(format!("{name} means {} here, and not {}", found.label(), shown(&other))))
    }

    fn no_such_policy(&self, name: &str) -> Error {
        let names: Vec<String> = self.policy_places().iter().map(Place::name).collect();
        let help = match text::nearest(name, names.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean {nearest}? r2mint list shows them all"),
            None => "r2mint list shows the names; a file's path works too".to_owned(),
        };
        Error::new(format!("there is no policy or file named {}", text::quoted(name)), help)
    }

    fn policy_places(&self) -> Vec<Place> {
        let mut folders: Vec<PathBuf> = self.policy_folders().collect();
        folders.dedup_by_key(|folder| folder.canonicalize().ok());
        let saved = folders.into_iter().flat_map(|folder| policy_files(&folder).unwrap_or_default());
        saved.map(Place::File).chain(examples()).collect()
    }

    /// Every policy in lookup order. A broken one is listed with its error.
    ///
    /// An example with a saved namesake is left out: to its owner, the saved copy is that policy.
    pub fn policies(&self) -> Vec<Listed> {
        let mut names = std::collections::HashSet::new();
        let list = |place: Place| {
            let is_shadowed = !names.insert(place.name());
            (!is_shadowed || matches!(place, Place::File(_))).then(|| Listed::of(place, is_shadowed))
        };
        self.policy_places().into_iter().filter_map(list).collect()
    }
}

pub(crate) fn examples() -> impl Iterator<Item = Place> {
    EXAMPLES.into_iter().map(|(name, text)| Place::Example { name, text })
}

fn has_toml_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn is_path(argument: &str) -> bool {
    argument.contains(std::path::is_separator) || has_toml_extension(Path::new(argument))
}

/// The file that a name or path typed into "save as" means.
pub(crate) fn save_path(folder: &Path, typed: &str) -> PathBuf {
    let is_bare = !typed.contains(std::path::is_separator);
    let path = if is_bare { folder.join(typed) } else { files::expand_home(typed) };
    if has_toml_extension(&path) { path } else { path.with_added_extension("toml") }
}

/// The policy files directly in a folder, by name. A folder that does not exist has none.
pub(crate) fn policy_files(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let entries = folder.read_dir().map_err(|error| files::read_failure(&error).in_file(&shown(folder)))?;
    // Opening a named pipe would hang the listing. A broken link stays, to be reported.
    let is_policy = |path: &PathBuf| has_toml_extension(path) && (path.is_file() || !path.exists());
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_policy).collect();
    paths.sort();
    Ok(paths)
}

/// The text that saving a policy writes: the text it came from, edited, or else a new file.
pub(crate) fn text_to_save(policy: &Policy, original: Option<&str>) -> String {
    original.map_or_else(|| policy.to_toml(), |original| file::rewrite(original, policy))
}

/// Saves and returns the new digest, or `None` if the path holds something other than what was expected.
pub(crate) fn save(path: &Path, policy_text: &str, expected: &Expected) -> Result<Option<String>> {
    if policy_text.len() > text::MAX_INPUT_BYTES {
        return Err(Error::new("the policy is over the limit of 1 MiB", "use fewer paths"));
    }
    let on_disk = path.is_file().then(|| files::open(path).and_then(files::read_bytes).ok()).flatten();
    let is_expected = match expected {
        _ if !path.exists() => true,
        Expected::Nothing => false,
        Expected::Digest(digest) => on_disk.as_ref().is_some_and(|bytes| sha256_hex(bytes) == *digest),
        Expected::Anything => true,
    };
    if !is_expected {
        return Ok(None);
    }
    let uses_crlf = on_disk.is_some_and(|bytes| bytes.windows(2).any(|pair| pair == b"\r\n"));
    let written = if uses_crlf { policy_text.replace('\n', "\r\n") } else { policy_text.to_owned() };
    files::write(path, written.as_bytes(), Access::Usual)?;
    Ok(Some(sha256_hex(written.as_bytes())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_in_the_policies_folder_is_built_in() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(PROJECT_FOLDER);
        let on_disk: Vec<String> =
            policy_files(&folder).unwrap().into_iter().map(|p| Place::File(p).name()).collect();
        assert_eq!(on_disk, EXAMPLES.map(|(name, _)| name));
    }

    #[test]
    fn a_typed_name_keeps_its_dots() {
        assert_eq!(save_path(Path::new("p"), "v1.2"), Path::new("p/v1.2.toml"));
        assert_eq!(save_path(Path::new("p"), "./a.TOML"), Path::new("./a.TOML"));
    }
}
