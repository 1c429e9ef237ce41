//! What r2mint does, once, for both front ends.

pub(crate) mod learn;
pub(crate) mod verify;
