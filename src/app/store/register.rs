//! `tokens.json`: the tokens that r2mint has made at Cloudflare, and the parents that have been revoked.
//!
//! It holds no secret. Unlike the history, it is synced to disk and cannot be switched off.

use super::Store;
use super::history::{Entry, Revocation};
use crate::app::os::files::{self, Access, shown};
use crate::policy::MAX_TTL_SECONDS;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::path::{Path, PathBuf};

const FILE: &str = "tokens.json";
const VERSION: u32 = 1;
/// Past this number, revocations go once all that they ended has expired.
const MOST_OLD_REVOCATIONS: usize = 1_000;
/// The rest of the file's limit is kept for finishing and revoking.
const ROOM_FOR_NEW_TOKENS: usize = MAX_INPUT_BYTES / 4 * 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Register {
    version: u32,
    pub made: Vec<MadeToken>,
    /// Oldest first.
    pub revoked: Vec<Revocation>,
}

/// It is written before Cloudflare is asked, so no token exists without one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct MadeToken {
    /// It ends in a random mark, so it finds a token whose ID never arrived.
    pub name: String,
    pub account_id: String,
    /// It is a user's own, and not the account's.
    pub is_users: bool,
    pub asked_at: i64,
    pub id: Option<String>,
    pub expires: Option<i64>,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Role {
    /// Nothing that it signed has left.
    Unused,
    /// The parent of this one credential, whose policy is only in the history.
    Credential(Box<Entry>),
    /// It is to take the place of the parent with this ID, which has not been deleted yet.
    Successor(String),
    /// A profile's parent, or a token that someone has since changed by hand.
    Lasting,
}

/// While it lives, no other r2mint works on the same thing. The system ends it with the process.
pub(crate) struct Claim {
    _lock: File,
    /// Of one that is never taken again once its work is done.
    litter: Option<PathBuf>,
}

impl Default for Register {
    fn default() -> Self {
        Self { version: VERSION, made: Vec::new(), revoked: Vec::new() }
    }
}

impl Register {
    pub fn named(&self, name: &str) -> Option<&MadeToken> {
        self.made.iter().find(|token| token.name == name)
    }

    pub fn with_id(&self, id: &str) -> Option<&MadeToken> {
        self.made.iter().find(|token| token.id.as_deref() == Some(id))
    }

    pub fn put(&mut self, token: MadeToken) {
        self.forget(&token.name);
        self.made.push(token);
    }

    pub fn forget(&mut self, name: &str) {
        self.made.retain(|token| token.name != name);
    }

    pub fn revoke(&mut self, parent_key_id: &str, time: i64, is_marked: bool) {
        // A deletion is final, and a mark adds nothing to it.
        if self.revoked.iter().any(|earlier| earlier.parent_key_id == parent_key_id && !earlier.is_marked) {
            return;
        }
        self.revoked.push(Revocation { parent_key_id: parent_key_id.to_owned(), time, is_marked });

        let is_old =
            |revocation: &Revocation| time.saturating_sub(revocation.time) > MAX_TTL_SECONDS.cast_signed();
        let old = self.revoked.iter().take_while(|revocation| is_old(revocation)).count();
        self.revoked.drain(..old.saturating_sub(MOST_OLD_REVOCATIONS));
    }
}

impl Store {
    pub fn register(&self) -> Result<Register> {
        // Without a home, no token can have been made.
        let Ok(path) = self.path(FILE) else { return Ok(Register::default()) };
        files::read_if_present(&path)?.map_or_else(|| Ok(Register::default()), |bytes| parse(&bytes, &path))
    }

    /// When r2mint deleted this parent. Every mint asks, so the file is parsed only if it names that.
    ///
    /// R2 refuses a deleted parent in any case, so a file that cannot be read counts as empty.
    pub fn time_of_deletion(&self, parent_key_id: &str) -> Option<i64> {
        let path = self.path(FILE).ok()?;
        let bytes = files::read_if_present(&path).ok()??;
        memchr::memmem::find(&bytes, format!(r#""parentKeyId":"{parent_key_id}","time""#).as_bytes())?;

        let is_deletion = |found: &Revocation| found.parent_key_id == parent_key_id && !found.is_marked;
        Some(parse(&bytes, &path).ok()?.revoked.into_iter().find(is_deletion)?.time)
    }

    pub fn change_register(&self, change: impl FnOnce(&mut Register)) -> Result<()> {
        self.rewrite_register(MAX_INPUT_BYTES, change)
    }

    pub fn add_to_register(&self, token: MadeToken) -> Result<()> {
        self.rewrite_register(ROOM_FOR_NEW_TOKENS, |register| register.put(token))
    }

    fn rewrite_register(&self, limit: usize, change: impl FnOnce(&mut Register)) -> Result<()> {
        let path = self.path(FILE)?;
        let _lock = files::lock(&path)?;

        let mut register = self.register()?;
        change(&mut register);

        let json =
            serde_json::to_vec(&register).map_err(|error| files::write_failure(&path, &error.into()))?;
        if json.len() > limit {
            let error = Error::new("this record of tokens is full", "wait for some of them to expire");
            return Err(error.in_file(&shown(&path)));
        }
        files::write(&path, &json, Access::Private)
    }

    /// `None` if another r2mint is at work on this token.
    pub fn claim_token(&self, name: &str) -> Result<Option<Claim>> {
        let path = self.path("claims")?.join(&crate::secret::sha256_hex(name.as_bytes())[..16]);
        Ok(files::try_lock(&path)?.map(|_lock| Claim { _lock, litter: Some(path) }))
    }

    /// `None` if another r2mint is rotating.
    pub fn claim_rotation(&self) -> Result<Option<Claim>> {
        Ok(files::try_lock(&self.path("claims")?.join("rotation"))?
            .map(|_lock| Claim { _lock, litter: None }))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // An empty file that stays does no harm.
        self.litter.iter().for_each(|path| drop(std::fs::remove_file(path)));
    }
}

fn parse(bytes: &[u8], path: &Path) -> Result<Register> {
    let in_file = |error: Error| error.in_file(&shown(path));

    match serde_json::from_str::<Register>(&crate::app::formats::decode(bytes).map_err(in_file)?) {
        Ok(register) if register.version == VERSION => Ok(register),
        _ => Err(in_file(Error::new(
            "this record of tokens is damaged, or from a newer r2mint",
            "upgrade r2mint; or move it aside, and look after the tokens with r2mint in their name in the dashboard",
        ))),
    }
}
