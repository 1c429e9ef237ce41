//! Whichever of a deletion, a rotation and cutting a job off ends what has leaked.

use super::deletion::Deletion;
use super::leak::{Home, Leak};
use super::proof::cut_off;
use super::rotation::{Handover, Rotated, Rotation, Step};
use crate::Result;
use crate::app::os::Cancel;
use crate::app::store::Store;
use crate::app::store::history::Entry;
use std::time::Instant;

#[derive(Clone)]
pub(crate) enum Remediation {
    /// With the credential that ends.
    Delete(Box<Deletion>, Vec<Entry>),
    Rotate(Box<Rotation>),
    CutOff(Box<Entry>),
}

impl Remediation {
    /// For the leak of one token, entry or profile. `None` if only the operator can do it, or nothing is live.
    pub fn plan(store: &Store, leak: &Leak) -> Result<Option<Self>> {
        let Some(parent) = leak.parents.first() else {
            return Ok(leak.jobs.first().map(|job| Self::CutOff(job.clone().into())));
        };
        Ok(match &parent.home {
            Home::Own(own) => {
                Some(Self::Delete(Deletion::plan(store, parent, own)?.into(), parent.ending.clone()))
            }
            Home::Profile(name) => {
                Some(Self::Rotate(Rotation::plan(store, name, &parent.key_id, Handover::default())?.into()))
            }
            Home::Unlisted | Home::Command(_) | Home::Elsewhere => None,
        })
    }

    /// It succeeds only once the end is proved.
    pub fn carry_out(self, store: &Store, cancel: &Cancel, tell: &mut dyn FnMut(Step)) -> Result<Rotated> {
        match self {
            Self::Rotate(rotation) => rotation.carry_out(cancel, tell),
            Self::Delete(deletion, ended) => {
                deletion.carry_out()?;
                tell(Step::Proving);
                deletion.prove(Instant::now(), cancel)?;
                Ok(Rotated {
                    ended,
                    remarks: Vec::from_iter(deletion.tidy()),
                    deleted: Some(deletion.id),
                    ..Rotated::default()
                })
            }
            Self::CutOff(job) => {
                cut_off(store, &job).map(|()| Rotated { ended: vec![*job], ..Rotated::default() })
            }
        }
    }
}
