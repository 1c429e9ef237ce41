//! The builder, driven through a terminal.

mod account;
mod drafts;
mod files;
mod input;
mod leaving;
mod library;
mod main_job;
mod parents;
mod start;
mod terminal;
mod widening;
