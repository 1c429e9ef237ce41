//! The public library.

mod errors;
mod first_release;
mod properties;
mod second_release;
