//! What r2mint does, once, for both front ends.

pub(crate) mod attended;
pub(crate) mod bulk;
pub(crate) mod catalogue;
pub(crate) mod dev;
pub(crate) mod diagnose;
pub(crate) mod edit;
pub(crate) mod editor;
pub(crate) mod folder_review;
pub(crate) mod following;
pub(crate) mod gate;
pub(crate) mod learn;
pub(crate) mod ledger;
pub(crate) mod mint;
pub(crate) mod overrides;
pub(crate) mod preview;
pub(crate) mod request_log;
pub(crate) mod review;
pub(crate) mod revoke;
pub(crate) mod run;
pub(crate) mod serve;
pub(crate) mod supply;
pub(crate) mod verify;
pub(crate) mod who_can;
pub(crate) mod write;
