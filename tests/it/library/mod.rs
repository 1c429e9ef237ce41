//! The public library.

mod errors;
mod golden;
pub mod isolation;
mod properties;
