//! The one writer of users' files. It merges where it can, refuses where a key or a store would be lost, and
//! replaces anything else only if someone insists. The old text then goes to the trash.

mod earlier;
mod keys;
mod kind;
mod merging;
mod plan;
mod rivals;
mod user_file;
pub(crate) mod watch;

pub(crate) use kind::output_for;
pub(crate) use plan::{Action, Change, Plan};
pub(crate) use user_file::{Content, UserFile, refusal};

use crate::app::os::files::{self, Access, FolderLock, Prepared, shown};
use crate::app::store::Store;
use crate::app::store::library::Place;
use crate::error::Remedy;
use crate::secret::sha256_hex;
use crate::{Error, Finding, Result};
use plan::Decision;
use std::fs::File;
use std::path::PathBuf;

/// What the caller has agreed to. A digest is that of a file's bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Consent {
    /// To nothing but a new file.
    NotAsked,
    /// To the [`Plan`] that had this digest.
    ToPlan(String),
    /// The file is the caller's own for as long as it has this digest, and is then simply replaced.
    OwnFile(String),
}

pub(crate) type Rest<'a> = Box<dyn FnOnce(&mut File) -> Result<()> + 'a>;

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

    /// The same for a caller with nobody to ask. What the builder would ask about is refused, unless it is forced.
    pub fn check_unasked(&self, store: &Store, text: &str) -> Result<()> {
        self.refuse_unless_forced(&self.plan(store, text)?)
    }

    pub fn write(&self, store: &Store, text: &str, consent: &Consent) -> Result<Outcome> {
        self.refuse_place(store)?;
        let turn = FolderLock::take(&self.path, self.access())?;

        let own_digest = if let Consent::OwnFile(digest) = consent { Some(digest.as_str()) } else { None };
        let decision = self.decide(store, text, own_digest)?;
        if !consent.covers(&decision.plan) {
            return Ok(Outcome::Question(decision.plan));
        }

        let prepared = turn.prepare(&decision.bytes, self.access())?;
        self.commit(store, prepared, decision).map(Outcome::Written)
    }

    pub fn write_unasked(&self, store: &Store, text: &str) -> Result<Written> {
        self.write_unasked_with(store, text, None)
    }

    /// `rest` writes what follows the text, once nothing speaks against the file. If it fails, the file stays as it was.
    pub fn write_unasked_with(&self, store: &Store, text: &str, rest: Option<Rest<'_>>) -> Result<Written> {
        self.refuse_place(store)?;
        let turn = FolderLock::take(&self.path, self.access())?;

        let decision = self.decide(store, text, None)?;
        self.refuse_unless_forced(&decision.plan)?;

        let mut prepared = turn.prepare(&decision.bytes, self.access())?;
        rest.map(|rest| prepared.append(rest)).transpose()?;
        self.commit(store, prepared, decision)
    }

    fn commit(&self, store: &Store, prepared: Prepared<'_>, decision: Decision) -> Result<Written> {
        let Decision { plan, bytes, lost } = decision;
        let mut remarks: Vec<Finding> = self.narrowed_mode().into_iter().collect();

        let in_trash = lost.map(|lost| self.keep(store, &lost)).transpose()?;
        self.refuse_if_changed_since(&plan)?;
        prepared.commit()?;

        remarks.extend(self.doubled_name(store));
        Ok(Written { action: plan.action, digest: sha256_hex(&bytes), in_trash, remarks })
    }

    fn refuse_unless_forced(&self, plan: &Plan) -> Result<()> {
        let (message, lead) = match (&plan.git_objection, &plan.action) {
            _ if self.is_forced => return Ok(()),
            (Some(objection), _) => (objection.clone(), "write to a file that git ignores".to_owned()),
            (None, Action::Replace) => {
                let merging = |format| format!("merge into it with the format {format}");
                let other_way =
                    self.format_that_merges().map_or("write to a file of its own".into(), merging);
                (format!("{} holds other text, which would be replaced", shown(&self.path)), other_way)
            }
            (None, _) => return Ok(()),
        };
        Err(Error::with_remedy(
            message,
            &format!("nothing was changed; {lead}, or "),
            Remedy::new(Remedy::FORCE),
        ))
    }

    #[cfg(unix)]
    fn narrowed_mode(&self) -> Option<Finding> {
        let mode = std::os::unix::fs::PermissionsExt::mode(&self.path.metadata().ok()?.permissions()) & 0o777;
        (self.content.holds_a_credential() && mode & 0o007 != 0).then(|| {
            let name = shown(&self.path);
            Finding::note(format!(
                "{name} had mode {mode:o}, and now has {:o}: others cannot read it",
                mode & 0o770
            ))
        })
    }

    #[cfg(not(unix))]
    fn narrowed_mode(&self) -> Option<Finding> {
        None
    }

    /// The name is refused from now on, and whoever saved the file should be the first to know.
    fn doubled_name(&self, store: &Store) -> Option<Finding> {
        let name = (self.content == Content::Policy).then(|| Place::File(self.path.clone()).full_name())?;
        let error = store.file_named(&name).err()?;
        Some(
            Finding::warning(error.first().message())
                .fix("rename or delete one; until then, only a path works"),
        )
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

    fn access(&self) -> Access {
        if self.content.holds_a_credential() { Access::NotForOthers } else { Access::Usual }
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
            _ if plan.action == Action::Create && plan.git_objection.is_none() => true,
            Self::NotAsked => false,
            Self::ToPlan(digest) | Self::OwnFile(digest) => *digest == plan.digest,
        }
    }
}
