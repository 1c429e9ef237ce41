//! The parent token: where it is found, where its secret is kept, and the credentials that it mints.

mod account;
mod choice;
pub(crate) mod following;
mod journal;
pub(crate) mod keeper;
pub(crate) mod key_file;
pub(crate) mod keychain;
pub(crate) mod login;
pub(crate) mod minter;
mod profiles;
pub(crate) mod renewal;
mod revocable;
pub(crate) mod secret_command;
mod vault;

pub(crate) use account::{Account, Source, api_of_environment};
pub(crate) use choice::{Choice, Located};
