//! Whichever of a deletion and a rotation ends a leaked parent.

use super::{Deletion, Home, LeakedParent, Rotated, Rotation, Step};
use crate::Result;
use crate::app::os::Cancel;
use crate::app::parent::Located;
use crate::app::r2::api::token::ApiToken;
use crate::app::store::Store;
use crate::app::store::config::{Profile, SecretHome};
use crate::app::store::history::Entry;

#[derive(Clone)]
pub(crate) enum Remediation {
    /// With the credential that ends.
    Delete(Box<Deletion>, Vec<Entry>),
    Rotate(Box<Rotation>),
}

impl Remediation {
    /// `None` if only the operator can do it. `in_use` may have the API token.
    pub fn plan(store: &Store, parent: &LeakedParent, in_use: Located) -> Result<Option<Self>> {
        Ok(match &parent.home {
            Home::Register(made, minter) => {
                let api = Deletion::api_for(store, made, minter.clone(), in_use)?;
                Some(Self::Delete(Deletion::plan(store, made, &api)?.into(), parent.ending.clone()))
            }
            Home::Profile(name, _) => Some(Self::Rotate(Rotation::plan(store, name, &parent.key_id)?.into())),
            Home::Forgotten | Home::Command(_) | Home::Elsewhere => None,
        })
    }

    /// Whether planning may run a command, which may prompt.
    pub fn needs_terminal(parent: &LeakedParent, in_use: &Located) -> bool {
        let has_command = |profile: &Profile| {
            profile.api_token_command.is_some() || matches!(profile.secret, SecretHome::Command(_))
        };

        match (&parent.home, in_use) {
            (Home::Profile(_, profile), _) => has_command(profile),
            (Home::Register(_, Some((_, profile))), _) if has_command(profile) => true,
            (Home::Register(..), Located::Locked(_, profile)) => has_command(profile),
            (Home::Register(..), Located::Ready(account)) => account.api_token_command.is_some(),
            (Home::Register(..) | Home::Forgotten | Home::Command(_) | Home::Elsewhere, _) => false,
        }
    }

    /// `None` if Cloudflare no longer has it.
    pub fn token_to_delete(&self) -> Option<&ApiToken> {
        match self {
            Self::Delete(deletion, _) => deletion.token.as_ref(),
            Self::Rotate(rotation) => rotation.old.as_ref(),
        }
    }

    pub fn carry_out(self, cancel: &Cancel, tell: &mut dyn FnMut(Step)) -> Result<Rotated> {
        match self {
            Self::Rotate(rotation) => rotation.carry_out(cancel, tell),
            Self::Delete(deletion, ended) => {
                deletion.carry_out()?;
                let remarks = Vec::from_iter(deletion.tidy());
                Ok(Rotated { deleted: deletion.id, accounts: Vec::new(), ended, remarks })
            }
        }
    }
}
