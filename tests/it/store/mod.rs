//! What is read from disk and kept there.

mod crashes;
mod history;
mod input;
mod json_policies;
mod stored;
