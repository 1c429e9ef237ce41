//! What lies over the form. Dialogs stack, so a question or an error never costs what was typed below it.
//!
//! Most are one call of [`reader`], [`prompt`] or [`pick`], and stand in `flows`. The others here have a state of their own.

pub(crate) mod browser;
pub(crate) mod buckets;
pub(crate) mod chooser;
pub(crate) mod connect;
pub(crate) mod ledger;
pub(crate) mod library;
pub(crate) mod path_editor;
pub(crate) mod pick;
pub(crate) mod prompt;
pub(crate) mod reader;
pub(crate) mod run;
pub(crate) mod start;
