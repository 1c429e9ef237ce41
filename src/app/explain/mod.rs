//! What the commands and the builder say about a policy or a token. A service that mints needs none of it.

pub(crate) mod asking;
pub(crate) mod audit;
pub(crate) mod comparison;
pub(crate) mod inspect;
pub(crate) mod matching;
mod note;
mod output;
pub(crate) mod possibility;
pub(crate) mod summary;

pub(crate) use output::Output;
