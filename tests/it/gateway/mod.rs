//! The gateway behind `exec --gateway` and `learn`.

mod bodies;
mod clients;
mod requests;
