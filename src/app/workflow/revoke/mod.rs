//! Takes credentials back. R2 can revoke only a parent, so this finds the parent, and all that would end with it.

mod access;
mod by_hand;
mod deletion;
mod inquiry;
mod leak;
mod proof;
mod remediation;
mod rotation;
mod team;

pub(crate) use access::Access;
pub(crate) use by_hand::steps_by_hand;
pub(crate) use deletion::Deletion;
pub(crate) use inquiry::Inquiry;
pub(crate) use leak::{Home, Leak, LeakedParent, Who};
pub(crate) use proof::cut_off;
pub(crate) use remediation::Remediation;
pub(crate) use rotation::{Handover, Rotated, Rotation, Step};
pub(crate) use team::Team;
