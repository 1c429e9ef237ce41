//! The stored form of unsaved work.

use super::document::Document;
use super::draft::{Draft, Reach};
use crate::policy::lint::Kind;
use crate::policy::{Bucket, PathKind, PolicyList, Scope, Ttl};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// This is written to disk, so its fields are a released format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Work {
    description: String,
    bucket: String,
    jurisdiction: Option<String>,
    scope: Option<String>,
    actions: Vec<String>,
    paths: Vec<(PathKind, String)>,
    /// Version 1 lacks it.
    #[serde(default)]
    whole_bucket: Option<bool>,
    ttl_seconds: u64,
    vars: BTreeMap<String, String>,
    file: Option<PathBuf>,
    name: String,
    original: Option<String>,
    digest: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    edited: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    account: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    accept: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    demo: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    no_overwrite: bool,
    /// The file's other policies, of which only the policy's own fields count.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    siblings: Vec<Work>,
    #[serde(default)]
    tab: usize,
}

impl Work {
    pub(super) fn of(draft: &Draft, document: &Document, is_demo: bool) -> Self {
        // The next builder may start in another folder. Without a path, it asks where to save.
        let file = document.path.as_ref().and_then(|path| std::path::absolute(path).ok());

        Self {
            description: draft.description.clone(),
            bucket: draft.bucket.clone(),
            jurisdiction: draft.jurisdiction.map(|place| place.name().into()),
            scope: draft.scope.map(|scope| scope.name().into()),
            actions: draft.actions.iter().map(|action| action.name().into()).collect(),
            paths: draft.paths().to_vec(),
            whole_bucket: Some(draft.is_whole_bucket()),
            ttl_seconds: draft.ttl.seconds(),
            vars: draft.values.iter().map(|(name, value)| (name.into(), value.into())).collect(),
            file: file.filter(|path| path.to_str().is_some()),
            name: document.name.clone(),
            original: document.text.clone(),
            digest: document.digest.clone(),
            no_overwrite: !draft.may_overwrite,
            siblings: draft
                .siblings
                .iter()
                .map(|sibling| Self::of(sibling, &Document::default(), false))
                .collect(),
            tab: draft.tab,
            demo: is_demo || document.is_demo_work,
            edited: draft.text.as_deref().map(str::to_owned),
            account: draft.account.as_ref().map(ToString::to_string),
            accept: draft.accepted.names().into_iter().map(str::to_owned).collect(),
        }
    }

    /// An error if any part cannot be read: a part that was dropped could widen the policy.
    pub fn restore(&self) -> crate::Result<(Draft, Document)> {
        // If the original cannot be read, all of the draft counts as unsaved.
        let original = self.original.as_deref().and_then(|text| PolicyList::from_toml(text).ok());
        let document = Document {
            path: self.file.clone(),
            json_file: None,
            is_from_history: false,
            is_demo_work: self.demo,
            name: self.name.clone(),
            text: self.original.clone(),
            digest: self.digest.clone(),
            saved: original.as_deref().map(Draft::of_all).unwrap_or_default(),
        };

        if !self.bucket.is_empty() {
            self.bucket.parse::<Bucket>()?;
        }
        let scope: Option<Scope> = self.scope.as_deref().map(str::parse).transpose()?;
        let actions = self.actions.iter().map(|name| name.parse()).collect::<crate::Result<_>>()?;
        let mut paths = self.paths.clone();
        paths.sort_by_key(|&(kind, _)| kind);

        // In version 1 an empty list may be the trace of a deletion, so it counts only if the file agrees.
        let is_whole_bucket =
            paths.is_empty() && self.whole_bucket.unwrap_or(document.saved.is_whole_bucket());

        let draft = Draft {
            description: self.description.clone(),
            account: self.account.as_deref().map(str::parse).transpose()?,
            accepted: self.accept.iter().map(|name| name.parse::<Kind>()).collect::<crate::Result<_>>()?,
            bucket: self.bucket.clone(),
            jurisdiction: self.jurisdiction.as_deref().map(str::parse).transpose()?,
            scope,
            actions: scope.map_or(actions, Scope::actions),
            reach: if is_whole_bucket { Reach::WholeBucket } else { Reach::Paths(paths) },
            ttl: Ttl::from_seconds(self.ttl_seconds)?,
            may_overwrite: !self.no_overwrite,
            siblings: self
                .siblings
                .iter()
                .map(|sibling| Ok(sibling.restore()?.0))
                .collect::<crate::Result<_>>()?,
            tab: self.tab.min(self.siblings.len()),
            values: self.vars.iter().collect(),
            text: self.edited.as_deref().map(Into::into),
        };
        Ok((draft, document))
    }
}
