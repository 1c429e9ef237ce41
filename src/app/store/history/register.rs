//! The tokens that r2mint has made at Cloudflare, and the parents that it has deleted. This cannot be switched off.

use super::database::{History, from_json, to_json};
use crate::Result;
use rusqlite::params;
use serde::{Deserialize, Serialize};

/// It is written before Cloudflare is asked, so no token exists without one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct MadeToken<R = Role> {
    /// It ends in a random mark, so it finds a token whose ID never arrived.
    pub name: String,
    pub account_id: String,
    /// It is a user's own, and not the account's.
    pub is_users: bool,
    pub asked_at: i64,
    pub id: Option<String>,
    pub expires: Option<i64>,
    pub role: R,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(crate) enum Role {
    /// Nothing has it, and nothing that it signed has left.
    Unused,
    /// The parent of one credential.
    Credential,
    /// A profile or a hand-over command may have it, and R2 has not yet been seen to refuse the old parent.
    Successor {
        old_id: String,
        /// The fingerprint of its secret, by which the output of a secret command is recognised.
        signer: Option<String>,
        /// A hand-over command was named, and has not succeeded yet.
        awaits_hand_over: bool,
    },
    /// A profile's parent, or a token that someone has since changed by hand.
    Lasting,
}

impl MadeToken {
    pub fn succeeds(&self) -> Option<&str> {
        if let Role::Successor { old_id, .. } = &self.role { Some(old_id) } else { None }
    }
}

impl History {
    /// Oldest first.
    pub fn made_tokens(&self) -> Result<Vec<MadeToken>> {
        self.rows("SELECT token FROM tokens ORDER BY rowid", [], from_json)
    }

    pub fn keep_token(&self, token: &MadeToken) -> Result<()> {
        let statement = "INSERT INTO tokens VALUES (?1, ?2) ON CONFLICT DO UPDATE SET token = ?2";
        self.change(statement, [&token.name, &to_json(token)]).map(drop)
    }

    pub fn forget_token(&self, name: &str) -> Result<()> {
        self.change("DELETE FROM tokens WHERE name = ?", [name]).map(drop)
    }

    /// Its entries stay live until R2 is seen to refuse it.
    pub fn record_deletion(&self, parent_key_id: &str, time: i64) -> Result<()> {
        self.atomically(|| {
            // That of a rotation that has not finished still names its own old parent.
            let statement =
                "DELETE FROM tokens WHERE token ->> 'id' = ? AND token ->> '$.role.successor' IS NULL";
            self.change(statement, [parent_key_id])?;
            self.change("INSERT OR IGNORE INTO deleted_parents VALUES (?, ?)", params![parent_key_id, time])
                .map(drop)
        })
    }

    pub fn time_of_deletion(&self, parent_key_id: &str) -> Result<Option<i64>> {
        Ok(self.column("SELECT time FROM deleted_parents WHERE parent = ?", [parent_key_id])?.pop())
    }

    pub(super) fn end_rotations_of(&self, old_id: &str) -> Result<()> {
        let successors = self.made_tokens()?.into_iter().filter(|token| token.succeeds() == Some(old_id));
        successors
            .into_iter()
            .try_for_each(|token| self.keep_token(&MadeToken { role: Role::Lasting, ..token }))
    }
}
