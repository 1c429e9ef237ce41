//! The builder, driven through a terminal.

mod account;
mod addresses;
mod browser;
mod comparing;
mod completion;
mod copying;
mod diagnosis;
mod drafts;
mod editor;
mod files;
mod findings;
mod input;
mod leaving;
mod ledger;
mod library;
mod main_job;
mod outside;
mod parents;
mod refusals;
mod running;
mod start;
mod tabs;
mod terminal;
mod trash;
mod widening;
