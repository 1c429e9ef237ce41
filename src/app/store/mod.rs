//! What r2mint keeps on disk: policies, the config, the history, unsaved drafts and the trash.

mod choices;
pub(crate) mod commands;
pub(crate) mod config;
pub(crate) mod drafts;
pub(crate) mod examples;
pub(crate) mod history;
pub(crate) mod library;
pub(crate) mod library_change;
mod names;

pub(crate) mod trash;
pub(crate) mod walk;

use crate::app::os::files;
use crate::{Error, Result};
use etcetera::BaseStrategy;
use std::path::{Path, PathBuf};

const STORES: [&str; 16] = [
    "choices.json",
    "commands.jsonl",
    "commands.lock",
    "config.toml",
    "config.lock",
    "config.pending",
    "history.db",
    "history.db-journal",
    "history.jsonl",
    "history.jsonl.imported",
    "tokens.json",
    "tokens.json.imported",
    "secrets",
    "drafts",
    "trash",
    "origins",
];

/// The config folder. Nothing in it is read until it is needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    /// `None` where there is no home folder, as in some containers: minting still works there.
    folder: Option<PathBuf>,
    /// Its history is then in memory, and ends with the process.
    is_demo: bool,
}

impl Store {
    pub fn locate() -> Self {
        let chosen = crate::app::os::variable("R2MINT_CONFIG_DIR");
        // With no home, each attempt to store something says so.
        let usual = || Some(etcetera::choose_base_strategy().ok()?.config_dir().join("r2mint"));
        Self { folder: chosen.map(PathBuf::from).or_else(usual), is_demo: false }
    }

    pub fn in_demo_if(&self, is_demo: bool) -> Self {
        Self { is_demo, ..self.clone() }
    }

    pub fn path(&self, name: &str) -> Result<PathBuf> {
        let no_home = || Error::outside("there is no home folder to keep files in", "set R2MINT_CONFIG_DIR");
        Ok(self.folder.as_ref().ok_or_else(no_home)?.join(name))
    }

    /// Whether the path is, or would be, one of r2mint's own files. A saved policy is the user's.
    pub fn owns(&self, path: &Path) -> bool {
        let Some(folder) = &self.folder else { return false };
        let real = files::resolved(path);

        // By both of their names, since a store or a secret in it may be a link to somewhere else.
        let secrets = files::entries(&folder.join("secrets")).unwrap_or_default();
        let mut own = STORES.iter().map(|name| folder.join(name)).chain(secrets);
        own.any(|own| real.starts_with(files::resolved(&own)) || path.starts_with(&own))
    }
}
