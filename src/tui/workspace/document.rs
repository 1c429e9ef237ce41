//! The file behind the draft.

use super::draft::Draft;
use crate::store::files::shortened;
use crate::store::library::{Loaded, Place};
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// `None` until it is saved: an example, too, is saved under a new path.
    pub path: Option<PathBuf>,
    /// The file's stem, or the example's name.
    pub name: String,
    /// The text as it was read or saved, whose comments a save keeps.
    pub text: Option<String>,
    pub digest: Option<String>,
    /// The draft is modified when it differs from this.
    pub saved: Draft,
}

impl Document {
    pub fn of(loaded: &Loaded) -> Self {
        let (path, name) = match &loaded.place {
            Place::File(path) => (Some(path.clone()), loaded.place.name()),
            Place::Example { .. } => (None, loaded.place.name()),
            Place::StandardInput => (None, String::new()),
        };

        Self {
            path,
            name,
            text: Some(loaded.text.clone()),
            digest: Some(loaded.digest.clone()),
            saved: Draft::of(&loaded.file.policy),
        }
    }

    pub fn label(&self) -> String {
        match (&self.path, self.name.as_str()) {
            (Some(path), _) => shortened(path),
            (None, "") => "new policy".into(),
            (None, name) => format!("example {name}"),
        }
    }
}
