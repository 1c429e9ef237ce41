//! What spans several dialogs and jobs. A flow keeps no state: what comes next travels with the request.

pub(crate) mod addresses;
pub(crate) mod editing;
mod findings;
pub(crate) mod library;
pub(crate) mod minting;
pub(crate) mod objections;
pub(crate) mod opening;
pub(crate) mod parent;
pub(crate) mod proving;
pub(crate) mod readiness;
pub(crate) mod saving;
pub(crate) mod widening;
mod writing;
