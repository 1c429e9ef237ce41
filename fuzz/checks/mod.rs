//! What each fuzz target does with its input. Most parsers are private, so `--cfg fuzzing` builds this into the crate.
#![allow(missing_docs, reason = "each module has one function, and says what that checks")]

pub mod chunks;
pub mod dates;
pub mod history;
pub mod key_files;
pub mod log;
pub mod matching;
pub mod merge;
pub mod message;
pub mod policy;
pub mod range;
pub mod requests;
pub mod rows;
pub mod shell;
pub mod token;
pub mod trailer;
pub mod ttl;
pub mod variables;
