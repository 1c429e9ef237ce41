//! What lies over the panels. Dialogs stack, so a question or an error never costs what was typed below it.

pub(crate) mod browser;
pub(crate) mod buckets;
pub(crate) mod chooser;
pub(crate) mod compare;
pub(crate) mod connect;
pub(crate) mod description;
mod explanation;
pub(crate) mod help;
pub(crate) mod history;
pub(crate) mod import;
pub(crate) mod library;
pub(crate) mod lifetimes;
pub(crate) mod notice;
pub(crate) mod palette;
pub(crate) mod path_editor;
pub(crate) mod presign;
pub(crate) mod profiles;
pub(crate) mod proposals;
pub(crate) mod question;
pub(crate) mod recovery;
pub(crate) mod run;
pub(crate) mod save_as;
pub(crate) mod start;
pub(crate) mod trial;
pub(crate) mod variables;
pub(crate) mod verify;
pub(crate) mod write_file;
