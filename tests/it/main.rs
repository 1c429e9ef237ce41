//! Tests of the library and the real binary, grouped as `src` is. They are one program, so that it is linked once.
#![cfg(unix)]

#[path = "../../examples/stand-in/server/mod.rs"]
mod stand_in;
mod support;

mod cli;
mod gateway;
mod holders;
mod layers;
mod library;
mod manual;
mod os;
mod parent;
mod r2;
mod signer;
mod store;
mod tui;
mod workflow;
