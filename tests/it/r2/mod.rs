//! Requests to R2 and to its API.

mod api;
mod network;
