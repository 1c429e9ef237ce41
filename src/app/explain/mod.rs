//! What the commands and the builder say about a policy, its values or a token. A service that mints needs none of it.

pub(crate) mod audit;
mod filled;
pub(crate) mod inspect;
mod note;
mod output;
pub(crate) mod summary;
mod values;

pub(crate) use filled::check_filled;
pub(crate) use output::Output;
