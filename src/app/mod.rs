//! The program, in three layers. Each imports only from those below it, and from the library.

// Front ends: they parse, ask and show.
mod cli;
mod tui;

// What both front ends call. It never prints, prompts or exits.
mod workflow;

// Services.
mod explain;
mod extend;
mod formats;
mod gateway;
mod mint;
mod os;
mod parent;
mod r2;
mod signer;
mod store;

/// The `r2mint` program. It is public only so that `main` can reach it, and is no part of the library.
#[doc(hidden)]
pub fn run_program() -> std::process::ExitCode {
    cli::main(tui::run)
}
