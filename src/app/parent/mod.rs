//! The parent token: where it is found, where its secret is kept, and the tokens that are made for it.

mod account;
mod choice;
mod journal;
pub(crate) mod key_file;
pub(crate) mod keychain;
pub(crate) mod login;
mod profiles;
pub(crate) mod secret_command;
pub(crate) mod token_manager;
mod vault;

pub(crate) use account::{Account, Source, api_of_environment};
pub(crate) use choice::{Choice, Located};
