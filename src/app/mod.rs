//! The program, in three layers. Each imports only from those below it, and from the library.

// Front ends: they parse, ask and show.
mod cli;
mod tui;

// What both front ends call. It never prints, prompts or exits.
pub(crate) mod workflow;

// Services.
pub(crate) mod dev;
pub(crate) mod explain;
mod extend;
pub(crate) mod formats;
pub(crate) mod gateway;
mod mint;
mod os;
pub(crate) mod parent;
pub(crate) mod r2;
mod signer;
pub(crate) mod store;

/// The `r2mint` program. It is public only so that `main` can reach it, and is no part of the library.
#[doc(hidden)]
pub fn run_program() -> std::process::ExitCode {
    r2::demo::serve_demo_by(dev::demo_origin);
    cli::main(tui::run)
}
