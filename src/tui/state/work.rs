//! The file behind the draft, and the stored form of unsaved work.

use super::{Draft, State};
use crate::policy::{PathKind, Policy, Scope, Ttl, Vars};
use crate::store::files::shortened;
use crate::store::library::{Loaded, Place};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub(in crate::tui) struct Document {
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
        Self {
            path: if let Place::File(path) = &loaded.place { Some(path.clone()) } else { None },
            name: if loaded.place == Place::StandardInput { String::new() } else { loaded.place.name() },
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

/// This is written to disk, so its fields are a released format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::tui) struct Work {
    description: String,
    bucket: String,
    jurisdiction: Option<String>,
    scope: Option<String>,
    actions: Vec<String>,
    paths: Vec<(PathKind, String)>,
    ttl_seconds: u64,
    vars: BTreeMap<String, String>,
    file: Option<PathBuf>,
    name: String,
    original: Option<String>,
    digest: Option<String>,
}

impl State {
    /// The draft with whatever is being typed, unless it is all saved.
    pub fn unsaved_work(&self) -> Option<Work> {
        let (draft, document) = (&self.assessment.draft, &self.document);
        (*draft != document.saved).then(|| Work {
            description: draft.description.clone(),
            bucket: draft.bucket.clone(),
            jurisdiction: draft.jurisdiction.map(|place| place.name().into()),
            scope: draft.scope.map(|scope| scope.name().into()),
            actions: draft.actions.iter().map(|action| action.name().into()).collect(),
            paths: draft.paths.clone(),
            ttl_seconds: draft.ttl.seconds(),
            vars: self.vars.iter().map(|(name, value)| (name.into(), value.into())).collect(),
            // The next builder may start in another folder.
            file: document
                .path
                .as_ref()
                .and_then(|path| std::path::absolute(path).ok())
                .filter(|path| path.to_str().is_some()),
            name: document.name.clone(),
            original: document.text.clone(),
            digest: document.digest.clone(),
        })
    }
}

impl Work {
    /// `None` if any part cannot be read: a part that was dropped could widen the policy.
    pub fn restore(&self) -> Option<(Draft, Document, Vars)> {
        let scope: Option<Scope> = self.scope.as_deref().map(str::parse).transpose().ok()?;
        let actions = self.actions.iter().map(|name| name.parse().ok()).collect::<Option<_>>()?;
        let mut paths = self.paths.clone();
        paths.sort_by_key(|&(kind, _)| kind);
        let draft = Draft {
            description: self.description.clone(),
            bucket: Some(self.bucket.clone())
                .filter(|name| name.is_empty() || name.parse::<crate::policy::Bucket>().is_ok())?,
            jurisdiction: self.jurisdiction.as_deref().map(str::parse).transpose().ok()?,
            scope,
            actions: scope.map_or(actions, Scope::actions),
            paths,
            ttl: Ttl::from_seconds(self.ttl_seconds).ok()?,
        };
        // If the original cannot be read, all of the draft counts as unsaved.
        let saved = self.original.as_deref().and_then(|text| Policy::from_toml(text).ok());
        let document = Document {
            path: self.file.clone(),
            name: self.name.clone(),
            text: self.original.clone(),
            digest: self.digest.clone(),
            saved: saved.as_ref().map(Draft::of).unwrap_or_default(),
        };
        Some((
            draft,
            document,
            self.vars.iter().fold(Vars::new(), |vars, (name, value)| vars.with(name, value)),
        ))
    }
}
