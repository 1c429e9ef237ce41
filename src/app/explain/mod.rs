//! What the commands and the builder say about a policy, its values or a token. A service that mints needs none of it.

mod asking;
pub(crate) mod audit;
pub(crate) mod chance;
pub(crate) mod comparison;
mod filled;
pub(crate) mod inspect;
pub(crate) mod matching;
mod note;
mod output;
pub(crate) mod summary;
mod values;

pub(crate) use filled::check_filled;
pub(crate) use output::Output;
