//! The commands that only read and report, and what every command shares.

pub mod agreement;
mod bulk;
mod check;
mod commands;
mod completions;
mod findings;
mod folder_review;
pub mod help;
mod inspect;
mod list;
mod names;
mod never;
mod rows;
