//! Minting, writing, running, learning, reviewing and verifying.

mod clients;
mod exec;
mod formats;
mod learn;
mod mint;
mod note;
mod own_keys;
mod review;
mod verify;
mod verify_all;
mod write;
