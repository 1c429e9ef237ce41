//! What each command does, from dialog to dialog and from job to job. A flow keeps no state: what comes next is a `Then`.

pub(crate) mod addresses;
pub(crate) mod compare;
pub(crate) mod copying;
pub(crate) mod editing;
mod explaining;
pub(crate) mod help;
pub(crate) mod import;
pub(crate) mod managing;
pub(crate) mod minting;
pub(crate) mod objections;
pub(crate) mod opening;
pub(crate) mod palette;
pub(crate) mod parent;
pub(crate) mod profiles;
pub(crate) mod proving;
pub(crate) mod readiness;
pub(crate) mod revoking;
pub(crate) mod saving;
pub(crate) mod settings;
pub(crate) mod trial;
pub(crate) mod verify;
pub(crate) mod widening;
pub(crate) mod writing;
