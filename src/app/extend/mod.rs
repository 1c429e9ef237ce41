//! What only the program needs of the library's types.

pub(crate) mod credential;
mod error;
mod list;
pub(crate) mod policy;
pub(crate) mod secret;
