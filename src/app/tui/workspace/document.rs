//! The file behind the draft.

use super::draft::Draft;
use crate::app::formats::json_policy::is_json;
use crate::app::os::files::shortened;
use crate::app::store::library::{EXAMPLE_MARK, Loaded, Place};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// `None` until it is saved: an example, too, is saved under a new path.
    pub path: Option<PathBuf>,
    /// The file that it was read from and its digest, if that is JSON.
    pub json_file: Option<(PathBuf, String)>,
    /// What the history calls it.
    pub name: String,
    /// The text as it was read or saved, whose comments a save keeps.
    pub text: Option<String>,
    pub digest: Option<String>,
    /// It is what the history has under that name, which no file need have.
    pub is_from_history: bool,
    /// It was left unsaved in demo mode, so its bucket may be made up.
    pub is_demo_work: bool,
    /// The draft is modified when it differs from this.
    pub saved: Draft,
}

impl Document {
    pub fn of(loaded: &Loaded) -> Self {
        let (path, name) = match &loaded.place {
            Place::File(path) => (Some(path.clone()), loaded.place.full_name()),
            Place::Example { .. } => (None, loaded.place.full_name()),
            Place::StandardInput => (None, String::new()),
        };

        let saved = Draft::of_all(&loaded.file.policies);
        if is_json(&loaded.text) {
            // With no digest, a save asks before it replaces whatever has that name.
            let beside = path.as_ref().filter(|path| path.is_file()).map(|path| path.with_extension("toml"));
            return Self {
                path: beside,
                json_file: path.map(|path| (path, loaded.digest.clone())),
                name,
                text: Some(loaded.file.policies.to_toml()),
                saved,
                ..Self::default()
            };
        }
        Self {
            path,
            name,
            text: Some(loaded.text.clone()),
            digest: Some(loaded.digest.clone()),
            saved,
            ..Self::default()
        }
    }

    /// Whether its path holds the TOML that it came from. JSON is saved beside its file, and never over it.
    pub fn is_on_disk(&self) -> bool {
        self.path.is_some() && self.digest.is_some()
    }

    /// The file that it came from, and the digest that this had then.
    pub fn source(&self) -> Option<(&Path, &str)> {
        let json = self.json_file.as_ref().map(|(path, digest)| (path.as_path(), digest.as_str()));
        json.or(self.path.as_deref().zip(self.digest.as_deref()))
    }

    /// All that a save of the draft could write.
    pub fn texts_with<'a>(&'a self, draft: &'a Draft) -> impl Iterator<Item = &'a str> {
        draft.texts().chain(draft.text.as_deref()).chain(self.text.as_deref())
    }

    /// What to say once it is open.
    pub fn greeting(&self) -> String {
        match &self.path {
            Some(path) if !self.is_on_disk() => {
                format!("Opened from JSON. s saves it as {}.", shortened(path))
            }
            _ => format!("Opened {}.", self.label()),
        }
    }

    pub fn label(&self) -> String {
        let label = match (&self.path, self.name.as_str()) {
            (Some(path), _) => shortened(path),
            (None, "") => "new policy".into(),
            (None, name) if self.is_from_history => format!("{name}, as it was minted"),
            (None, name) => format!("example {}", name.trim_start_matches(EXAMPLE_MARK)),
        };
        if self.is_demo_work { format!("{label} (demo work)") } else { label }
    }

    /// Its name, without a folder or the mark of an example.
    pub fn stem(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default().trim_start_matches(EXAMPLE_MARK)
    }
}
