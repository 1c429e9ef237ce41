//! From a parent and a grant to a recorded credential, and its renewal.

pub(crate) mod following;
pub(crate) mod job_record;
pub(crate) mod minter;
pub(crate) mod renewal;
mod revocable;
pub(crate) mod roster;
