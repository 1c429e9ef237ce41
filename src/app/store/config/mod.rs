//! `config.toml`: settings and profiles. It holds no secret.

mod edit;
mod parse;
mod safeguards;

pub(crate) use parse::{Config, Profile, SecretHome, check_profile_name};
pub(crate) use safeguards::{Color, Safeguards, reading_actions};

use super::Store;
use crate::app::os::files::{self, Access, shown};
use crate::secret::sha256_hex;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::text::{self};
use crate::{Error, Result};
use parse::parse;
use std::fs::File;
use std::path::{Path, PathBuf};

const FILE: &str = "config.toml";
/// The config file, which no other r2mint changes while this is held.
pub(crate) struct Locked {
    store: Store,
    path: PathBuf,
    bytes: Vec<u8>,
    text: String,
    pub config: Config,
    _lock: File,
}

impl Store {
    pub fn config(&self) -> Result<Config> {
        // Without a home, there is none.
        let Ok(path) = self.path(FILE) else { return Ok(Config::default()) };
        let Some(bytes) = files::read_if_present(&path)? else { return Ok(Config::default()) };
        Ok(read(&bytes, &path)?.1)
    }

    pub(crate) fn lock_config(&self) -> Result<Locked> {
        let path = self.path(FILE)?;
        let _lock = files::lock(&path)?;

        let mut locked = Locked {
            store: self.clone(),
            path,
            bytes: Vec::new(),
            text: String::new(),
            config: Config::default(),
            _lock,
        };
        locked.reload()?;
        Ok(locked)
    }
}

impl Locked {
    pub fn reload(&mut self) -> Result<()> {
        // A file that is not there reads like an empty one.
        self.bytes = files::read_if_present(&self.path)?.map_or(Vec::new(), |bytes| bytes.to_vec());
        (self.text, self.config) = read(&self.bytes, &self.path)?;
        Ok(())
    }

    pub fn digest(&self) -> String {
        sha256_hex(&self.bytes)
    }

    /// The file's new content. It is read back first, so an edit can never say something else.
    pub fn edited(&self, wanted: &Config) -> Result<String> {
        let reads_back = |text: &String| parse(text).is_ok_and(|found| found == *wanted);
        let Some(text) = edit::rewrite(&self.text, &self.config, wanted).filter(reads_back) else {
            return Err(
                Error::new("the config cannot be edited", "edit it by hand").in_file(&shown(&self.path))
            );
        };

        let content = crate::app::formats::lines::with_line_ends_of(&self.bytes, &text);
        if content.len() > MAX_INPUT_BYTES {
            let error = Error::new("the config would be over the limit of 1 MiB", "remove some profiles");
            return Err(error.in_file(&shown(&self.path)));
        }
        Ok(content)
    }

    pub fn write(&self, content: &str) -> Result<()> {
        if crate::app::formats::has_undecoded(&self.bytes) {
            self.store.keep_in_trash(&self.path, &self.bytes)?;
        }
        files::write(&self.path, content.as_bytes(), Access::Private)
    }
}

fn read(bytes: &[u8], path: &Path) -> Result<(String, Config)> {
    let in_file = |error: Error| error.in_file(&shown(path));
    let text = text::decode_for(bytes, parse).map_err(in_file)?;
    Ok((text.to_string(), parse(&text).map_err(in_file)?))
}
