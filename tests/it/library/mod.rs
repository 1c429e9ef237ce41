//! The public library.

mod errors;
mod first_release;
pub mod isolation;
mod properties;
mod second_release;
