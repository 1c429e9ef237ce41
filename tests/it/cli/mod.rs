//! The commands that only read and report, and what every command shares.

mod agreement;
mod bulk;
mod check;
mod commands;
mod completions;
mod folder_review;
pub mod help;
mod inspect;
mod list;
mod rows;
