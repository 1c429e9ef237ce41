//! The gateway: behind `exec --gateway` and `learn`, and on its own.

mod add_only;
mod bodies;
mod clients;
mod crowds;
mod following;
mod log;
mod minio;
mod protocol;
mod requests;
mod sameness;
mod serve;
mod several;
mod soak;
mod tls;
