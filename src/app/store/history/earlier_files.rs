//! Takes in `history.jsonl` and `tokens.json`, in which earlier releases kept the same records.
//!
//! They are renamed only after the commit, and taking them in twice changes nothing. So a kill loses nothing.

use super::database::History;
use super::entry::Entry;
use super::register::{MadeToken, Role};
use crate::app::formats::{self, lines::filled_lines};
use crate::app::os::files::{self, shown};
use crate::policy::MAX_TTL_SECONDS;
use crate::text::count;
use crate::{Error, Result};
use rusqlite::params;
use serde::Deserialize;
use std::io::ErrorKind;
use std::path::Path;

const MINTS: &str = "history.jsonl";
const TOKENS: &str = "tokens.json";
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Line {
    version: u32,
    #[serde(flatten)]
    entry: Entry,
}

#[derive(Deserialize)]
struct Register {
    version: u32,
    made: Vec<MadeToken<EarlierRole>>,
    revoked: Vec<Revoked>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum EarlierRole {
    Unused,
    /// With the history off, this was the credential's only record.
    Credential(Box<Entry>),
    Successor(String),
    Lasting,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Revoked {
    parent_key_id: String,
    time: i64,
    is_marked: bool,
}

pub(super) fn are_beside(database: &Path) -> Result<bool> {
    Ok(files::exists(&database.with_file_name(MINTS))? || files::exists(&database.with_file_name(TOKENS))?)
}

impl History {
    pub(super) fn take_in_files_beside(&self, database: &Path) -> Result<()> {
        if !are_beside(database)? {
            return Ok(());
        }
        let [mints, tokens] = [MINTS, TOKENS].map(|name| database.with_file_name(name));

        self.atomically(|| {
            read(&mints)?.map_or(Ok(()), |bytes| self.take_in_mints(&bytes))?;
            let register = read(&tokens)?
                .map(|bytes| register_in(&bytes).map_err(|error| error.in_file(&shown(&tokens))));
            register.transpose()?.map_or(Ok(()), |register| self.take_in_register(register))
        })?;

        // The tokens go last: taken in alone once more, the mints would lose their marks.
        self.atomically(|| set_aside(&mints).and_then(|()| set_aside(&tokens)))?;
        // The lock files hold nothing, so one that stays does no harm.
        let _ = [mints, tokens].map(|path| std::fs::remove_file(path.with_extension("lock")));
        let _ = std::fs::remove_dir_all(database.with_file_name("claims"));
        Ok(())
    }

    fn take_in_mints(&self, bytes: &[u8]) -> Result<()> {
        let mut unreadable = 0;
        for line in filled_lines(bytes) {
            match serde_json::from_slice(line) {
                // A line that only added a way out counted no credential.
                Ok(Line { version: VERSION, entry }) => {
                    self.record(&Entry { count: entry.count.max(1), ..entry })?
                }
                _ => unreadable += 1,
            }
        }

        if unreadable > 0 {
            let message =
                format!("not shown: {} of {MINTS}, damaged or cut short", count(unreadable, "line"));
            let until = crate::app::os::now() + MAX_TTL_SECONDS.cast_signed();
            self.change("INSERT OR IGNORE INTO gaps VALUES (?, ?)", params![message, until])?;
        }
        Ok(())
    }

    fn take_in_register(&self, register: Register) -> Result<()> {
        for MadeToken { name, account_id, is_users, asked_at, id, expires, role } in register.made {
            let role = match role {
                EarlierRole::Credential(entry) => {
                    if self.last_of_parent(&entry.parent_key_id)?.is_none() {
                        self.record(&entry)?;
                    }
                    Role::Credential
                }
                EarlierRole::Successor(old_id) if id.is_some() => {
                    Role::Successor { old_id, signer: None, awaits_hand_over: false }
                }
                EarlierRole::Unused | EarlierRole::Successor(_) => Role::Unused,
                EarlierRole::Lasting => Role::Lasting,
            };
            self.keep_token(&MadeToken { name, account_id, is_users, asked_at, id, expires, role })?;
        }

        // A deletion says more than a mark. A mark covered what had been minted by then, and a fold may be later.
        let statement = "UPDATE mints SET revoked_at = ?2, is_marked = ?3 \
            WHERE parent = ?1 AND expires > ?2 AND (revoked_at IS NULL OR is_marked) \
                AND (NOT ?3 OR (time <= ?2 AND entry ->> 'folded' IS NULL))";
        for Revoked { parent_key_id, time, is_marked } in register.revoked {
            self.change(statement, params![parent_key_id, time, is_marked])?;
            if !is_marked {
                self.record_deletion(&parent_key_id, time)?;
            }
        }
        Ok(())
    }
}

/// Another process may have set it aside meanwhile.
fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some).map_err(|error| files::read_failure(&error).in_file(&shown(path))),
    }
}

fn register_in(bytes: &[u8]) -> Result<Register> {
    match serde_json::from_str::<Register>(&formats::decode(bytes)?) {
        Ok(register) if register.version == VERSION => Ok(register),
        _ => Err(Error::new(
            "this record of tokens is damaged, so it cannot be taken into the history",
            "move it aside, and look after the tokens with r2mint in their name in the dashboard",
        )),
    }
}

fn set_aside(path: &Path) -> Result<()> {
    let mut kept = path.to_owned();
    while files::exists(&kept)? {
        kept.add_extension("imported");
    }
    if kept == path {
        return Ok(());
    }
    std::fs::rename(path, &kept).map_err(|error| files::write_failure(&kept, &error))
}
