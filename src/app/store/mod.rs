//! What r2mint keeps on disk: policies, the config, history, unsaved drafts and the trash.

mod comments;
pub(crate) mod config;
pub(crate) mod drafts;
pub(crate) mod files;
pub(crate) mod history;
pub(crate) mod json_policy;
pub(crate) mod library;
pub(crate) mod library_change;
mod policy_file;
pub(crate) mod policy_text;
pub(crate) mod walk;

pub(crate) use policy_file::PolicyFile;

use crate::{Error, Result};
use config::Config;
use etcetera::BaseStrategy;
use std::path::PathBuf;

/// The config folder. Nothing in it is read until it is needed.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    /// `None` where there is no home folder, as in some containers: minting still works there.
    folder: Option<PathBuf>,
}

impl Store {
    pub fn locate() -> Self {
        let chosen = crate::app::os::variable("R2MINT_CONFIG_DIR");
        // With no home, each attempt to store something says so.
        let usual = || Some(etcetera::choose_base_strategy().ok()?.config_dir().join("r2mint"));
        Self { folder: chosen.map(PathBuf::from).or_else(usual) }
    }

    pub fn path(&self, name: &str) -> Result<PathBuf> {
        let no_home = || Error::outside("there is no home folder to keep files in", "set R2MINT_CONFIG_DIR");
        Ok(self.folder.as_ref().ok_or_else(no_home)?.join(name))
    }

    /// The config, or the defaults if it is broken, for a caller that has said so already.
    ///
    /// It holds no limit on a credential, and the defaults record and clear more, not less.
    pub fn config_or_default(&self) -> Config {
        self.config().unwrap_or_default()
    }
}
