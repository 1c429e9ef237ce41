//! The public library.

mod first_release;
mod properties;
mod second_release;
