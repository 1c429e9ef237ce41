//! `r2mint signer`, and the files that it writes.

mod cases;
mod command;
mod go;
mod runtimes;
