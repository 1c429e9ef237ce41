//! Drives the app with a made-up world, a clock of its own and no terminal.

mod driver;
#[cfg(unix)]
mod listings;
mod panic;
mod random;
mod rules;
mod run;
mod screens;
mod steps;
mod typing;
mod world;
