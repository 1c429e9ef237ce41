//! The program, in three layers. Each imports only from those below it, and from the library.

// Front ends: they parse, ask and show.
pub(crate) mod cli;
mod tui;

// What both front ends call. It never prints, prompts or exits.
mod workflow;

// Services.
mod explain;
mod gateway;
mod os;
mod parent;
mod r2;
mod signer;
mod store;
