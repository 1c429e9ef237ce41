//! The one writer of users' files. It merges where it can, refuses where a key or a store would be lost, and
//! otherwise keeps the old text in the trash.

mod earlier;
mod keys;
mod kind;
mod merge;
mod merging;
mod plan;
pub(crate) mod watch;

pub(crate) use plan::{Action, Change, Plan};

use crate::app::explain::Output;
use crate::app::os::known_secrets::Secrets;
use crate::app::store::Store;
use crate::app::store::files::{self, Access, Turn, shown};
use crate::secret::sha256_hex;
use crate::{Error, Finding, Result};
use plan::Decision;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Credentials(Output),
    /// One part of a credential.
    Value,
    Signer,
    Policy,
}

/// A file that the user has named, and what it must not cost them.
#[derive(Clone, Debug)]
pub(crate) struct UserFile {
    pub path: PathBuf,
    pub content: Content,
    pub policy_in_use: Option<PathBuf>,
    pub secrets: Secrets,
}

/// What the caller has agreed to. A digest is that of a file's bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Consent {
    /// To nothing but a new file.
    NotAsked,
    /// To the [`Plan`] that had this digest.
    ToPlan(String),
    /// The file is the caller's own for as long as it has this digest, and is then simply replaced.
    OwnFile(String),
    /// To whatever is not refused, as in a script.
    Any,
}

pub(crate) enum Outcome {
    Written(Written),
    /// Nothing was changed, since the consent does not cover this.
    Question(Plan),
}

pub(crate) struct Written {
    pub action: Action,
    pub digest: String,
    /// Where the text that was replaced is now.
    pub in_trash: Option<PathBuf>,
    pub remarks: Vec<Finding>,
}

impl UserFile {
    /// What writing would do, or why it is refused. A preview of the text will do, so nothing need be minted yet.
    pub fn plan(&self, store: &Store, text: &str) -> Result<Plan> {
        self.refuse_place(store)?;
        Ok(self.decide(store, text, None)?.plan)
    }

    pub fn write(&self, store: &Store, text: &str, consent: &Consent) -> Result<Outcome> {
        self.refuse_place(store)?;
        let turn = Turn::take(&self.path, self.access(&Action::Create))?;

        let own_digest = if let Consent::OwnFile(digest) = consent { Some(digest.as_str()) } else { None };
        let Decision { plan, bytes, lost, remarks } = self.decide(store, text, own_digest)?;
        if !consent.covers(&plan) {
            return Ok(Outcome::Question(plan));
        }

        let prepared = turn.prepare(&bytes, self.access(&plan.action))?;
        let in_trash = lost.map(|lost| self.keep(store, &lost)).transpose()?;
        self.refuse_if_changed_since(&plan)?;
        prepared.commit()?;

        Ok(Outcome::Written(Written { action: plan.action, digest: sha256_hex(&bytes), in_trash, remarks }))
    }

    /// For a caller with nobody to ask.
    pub fn write_unasked(&self, store: &Store, text: &str) -> Result<Written> {
        match self.write(store, text, &Consent::Any)? {
            Outcome::Written(written) => Ok(written),
            Outcome::Question(_) => unreachable!("that consent covers every plan"),
        }
    }

    fn refuse_place(&self, store: &Store) -> Result<()> {
        if store.owns(&self.path) {
            return Err(refusal(&format!("{} is one of r2mint's own files", shown(&self.path))));
        }
        if let Some(policy) = self
            .policy_in_use
            .as_ref()
            .filter(|policy| files::resolved(policy) == files::resolved(&self.path))
        {
            return Err(refusal(&format!("this would replace the policy {}", shown(policy))));
        }
        files::check_writable(&self.path)
    }

    fn access(&self, action: &Action) -> Access {
        match (self.content, action) {
            (Content::Signer | Content::Policy, _) => Access::Usual,
            // The program that the file is for must still be able to read its other settings.
            (_, Action::Merge { .. }) => Access::OwnerOnly,
            (Content::Credentials(_) | Content::Value, _) => Access::Private,
        }
    }

    fn keep(&self, store: &Store, lost: &[u8]) -> Result<PathBuf> {
        store.keep_in_trash(&self.path, lost).map_err(|error| {
            let message =
                format!("the old text of {} cannot be kept: {}", shown(&self.path), error.first().message());
            Error::outside(
                message,
                "make the config folder writable, or move the file away; nothing was changed",
            )
        })
    }

    /// Other programs take no turn, and syncing may have taken a while.
    fn refuse_if_changed_since(&self, plan: &Plan) -> Result<()> {
        if sha256_hex(&self.read()?) == plan.digest {
            return Ok(());
        }
        Err(Error::outside(format!("{} changed while it was being written", shown(&self.path)), "try again"))
    }
}

impl Consent {
    fn covers(&self, plan: &Plan) -> bool {
        match self {
            _ if plan.action == Action::Create => true,
            Self::NotAsked => false,
            Self::ToPlan(digest) | Self::OwnFile(digest) => *digest == plan.digest,
            Self::Any => true,
        }
    }
}

pub(crate) fn refusal(message: &str) -> Error {
    Error::new(message, "write to a file of its own; nothing was changed")
}
