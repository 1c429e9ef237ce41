//! Tests of the library and the real binary, grouped as `src` is. They are one program, so that it is linked once.
#![cfg(unix)]

mod stand_in;
mod support;

mod cli;
mod dev;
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
