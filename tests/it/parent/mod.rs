//! Finding a parent, and keeping its secret.

mod choices;
mod key_files;
mod profiles;
mod secret_commands;
mod secrets;
