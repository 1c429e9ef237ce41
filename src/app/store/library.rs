//! Saved policies: finding them by name, and listing them.

use super::Store;
use super::files::{self, shown};
use crate::app::os::Switch;
use crate::app::store::PolicyFile;
use crate::app::store::json_policy;
use crate::policy::{Policy, file};
use crate::secret::sha256_hex;
use crate::{Error, Finding, Result, text};
use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

pub(crate) const PROJECT_FOLDER: &str = "policies";
pub(crate) const EXAMPLES_SWITCH: &str = "R2MINT_EXAMPLES";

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
    /// An earlier policy has the same name, so the name does not lead here.
    pub is_shadowed: bool,
}

impl Listed {
    pub fn of(place: Place, is_shadowed: bool) -> Self {
        Self { name: place.name(), loaded: place.load(), place, is_shadowed }
    }

    pub fn policy(&self) -> Option<&Policy> {
        self.loaded.as_ref().ok().map(|loaded| &loaded.file.policy)
    }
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
                text::powershell::refuse_lost_characters(file.policy.paths.written())?;
            }

            Ok(Loaded { place: self.clone(), file, text: text.to_string(), digest: sha256_hex(bytes) })
        };
        read().map_err(|error: Error| error.in_file(&self.label()))
    }
}

impl Store {
    fn policy_folders(&self) -> impl Iterator<Item = PathBuf> {
        let project = can_enter_working_folder().then(|| PathBuf::from(PROJECT_FOLDER));
        // Without a home there is no second folder.
        project.into_iter().chain(self.path(PROJECT_FOLDER).ok())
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
        if is_path(&name) || (can_enter_working_folder() && files::exists(argument)? && !argument.is_dir()) {
            return Ok(Place::File(argument.to_owned()));
        }

        // A folder that cannot be read is an error: the next one could hold a wider namesake.
        for folder in self.policy_folders() {
            let usual = folder.join(format!("{name}.toml"));
            if files::exists(&usual)? {
                return Ok(Place::File(usual));
            }

            let mut others = policy_files(&folder)?.into_iter().map(Place::File);
            if let Some(place) = others.find(|place| place.name() == name) {
                return Ok(place);
            }
        }

        // After every TOML file, so that one which the builder saved beside it takes its place.
        for folder in self.policy_folders() {
            let json = folder.join(format!("{name}.json"));
            if files::exists(&json)? {
                return Ok(Place::File(json));
            }
        }

        match examples().find(|example| example.name() == name) {
            Some(example) if are_examples_on() => Ok(example),
            _ if argument.is_dir() => Ok(Place::File(argument.to_owned())),
            Some(_) => Err(example_is_off(&name)),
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
            let is_policy = if has_json_extension(path) { is_json_policy(path) } else { path.is_file() };
            is_policy && !matches!(found, Place::File(own) if real_path(own) == real_path(path))
        };
        let folders = self.policy_folders().chain([PathBuf::from(".")]);
        let in_folder = |folder: PathBuf| ["toml", "json"].map(|kind| folder.join(format!("{name}.{kind}")));
        let other = folders.flat_map(in_folder).find(is_other)?;

        if *found == Place::File(argument.to_owned()) {
            let message =
                format!("{name} is ambiguous: it means the file ./{name} here, and not {}", shown(&other));
            return Some(Finding::warning(message).fix("give the policy's path, or remove the other file"));
        }
        Some(Finding::note(format!("{name} means {} here, and not {}", found.label(), shown(&other))))
    }

    fn no_such_policy(&self, name: &str) -> Error {
        let names: Vec<String> = self.policies().into_iter().map(|listed| listed.name).collect();
        let help = match text::nearest(name, names.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean {nearest}? r2mint list shows them all"),
            None => "r2mint list shows the names; a file's path works too".to_owned(),
        };
        Error::new(format!("there is no policy or file named {}", text::quoted(name)), help)
    }

    /// Every policy in lookup order. A broken one is listed with its error, and so is a folder.
    ///
    /// An example with a saved namesake is left out: to its owner, the saved copy is that policy.
    pub fn policies(&self) -> Vec<Listed> {
        let mut folders: Vec<PathBuf> = self.policy_folders().collect();
        // At worst, one folder is listed twice.
        folders.dedup_by_key(|folder| folder.canonicalize().unwrap_or_else(|_| folder.clone()));

        let (mut listed, mut names) = (Vec::new(), HashSet::new());
        let mut list = |path: PathBuf| {
            let place = Place::File(path);
            let is_shadowed = !names.insert(place.name());
            Listed::of(place, is_shadowed)
        };

        let mut json_files = Vec::new();
        for folder in folders {
            match files::entries(&folder) {
                Ok(paths) => {
                    json_files.extend(paths.iter().filter(|path| is_json_policy(path)).cloned());
                    listed.extend(paths.into_iter().filter(|path| is_toml_file(path)).map(&mut list));
                }
                Err(error) => {
                    let name = format!("{}/", shown(&folder));
                    listed.push(Listed {
                        name,
                        place: Place::File(folder),
                        loaded: Err(error),
                        is_shadowed: false,
                    });
                }
            }
        }

        listed.extend(json_files.into_iter().map(list));

        let examples = offered_examples().filter(|example| !names.contains(&example.name()));
        listed.extend(examples.map(|example| Listed::of(example, false)));
        listed
    }
}

/// `sudo -u` may leave a user in a folder that they cannot enter, and so cannot mean anything in.
fn can_enter_working_folder() -> bool {
    !Path::new(".").metadata().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
}

pub(crate) fn examples() -> impl Iterator<Item = Place> {
    EXAMPLES.into_iter().map(|(name, text)| Place::Example { name, text })
}

/// None of them, if they are turned off.
pub(crate) fn offered_examples() -> impl Iterator<Item = Place> {
    examples().filter(|_| are_examples_on())
}

/// Whoever sets the variable to something unclear does not want them.
fn are_examples_on() -> bool {
    Switch::read(EXAMPLES_SWITCH) == Switch::On
}

fn example_is_off(name: &str) -> Error {
    let message = format!("there is no policy or file named {}", text::quoted(name));
    let help = match Switch::read(EXAMPLES_SWITCH) {
        Switch::Unclear(setting) => {
            format!("it is a built-in example, but {EXAMPLES_SWITCH} is {setting}: {}", Switch::HELP)
        }
        Switch::On | Switch::Off => format!(
            "{EXAMPLES_SWITCH} turns the built-in example off; save it as {PROJECT_FOLDER}/{name}.toml"
        ),
    };
    Error::new(message, help)
}

pub(crate) fn has_toml_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

pub(crate) fn has_json_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "json")
}

/// For listings. A JSON file that is named is read as a policy whatever it looks like.
pub(crate) fn is_json_policy(path: &Path) -> bool {
    if !has_json_extension(path) || !path.is_file() {
        return false;
    }

    // One that cannot be read does not look like a policy either.
    let text = Place::File(path.to_owned()).bytes().and_then(|bytes| text::decode_with(&bytes, '?'));
    text.is_ok_and(|text| json_policy::is_meant_as_policy(&text))
}

/// Opening a named pipe would hang a listing. A broken link counts, to be reported.
fn is_toml_file(path: &Path) -> bool {
    has_toml_extension(path) && (path.is_file() || !path.exists())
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

/// The TOML files directly in a folder, by name. A folder that does not exist has none.
fn policy_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = files::entries(folder)?;
    paths.retain(|path| is_toml_file(path));
    Ok(paths)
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
