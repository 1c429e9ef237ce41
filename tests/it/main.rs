//! Tests of the real binary. They are one program, so that it is linked once.
#![cfg(unix)]

#[path = "../../examples/stand-in/server/mod.rs"]
mod stand_in;
mod support;

mod agreement;
mod api;
mod builder;
mod builder_account;
mod builder_files;
mod builder_input;
mod builder_leaving;
mod builder_library;
mod builder_parents;
mod builder_start;
mod builder_widening;
mod bulk;
mod check;
mod choices;
mod clients;
mod clipboard;
mod commands;
mod completions;
mod crashes;
mod exec;
mod files;
mod first_release;
mod formats;
mod gateway;
mod gateway_bodies;
mod gateway_clients;
mod help;
mod history;
mod input;
mod inspect;
mod json_policies;
mod key_files;
mod learn;
mod manual;
mod mint;
mod network;
mod note;
mod profiles;
mod properties;
mod recipes;
mod review;
mod rows;
mod secret_commands;
mod secrets;
mod signers;
mod stored;
mod terminal;
mod verify;
mod verify_all;
mod windows;
