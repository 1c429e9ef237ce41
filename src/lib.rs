//! Policies for Cloudflare R2 temporary credentials, and the credentials minted from them.
//!
//! Minting signs a token locally with the parent key, so it needs no network. A service reads its policy
//! and parent once, then mints for each request:
//!
//! ```
//! use r2mint::credential::Parent;
//! use r2mint::policy::{Policy, Vars};
//! use std::time::SystemTime;
//!
//! let policy = Policy::from_toml(
//!     r#"
//!     bucket = "uploads"
//!     actions = ["PutObject"]
//!     prefixes = ["users/${user}/"]
//!     ttl = "10m"
//!     "#,
//! )?;
//! // Made-up keys. A service would call `Parent::from_env()`.
//! let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))?;
//!
//! let grant = policy.fill(&Vars::new().with("user", "42"))?;
//! let credential = parent.mint(&grant, SystemTime::now())?;
//! assert_eq!(credential.bucket(), "uploads");
//!
//! // A value that would reach outside the user's folder is an error, never a credential.
//! assert!(policy.fill(&Vars::new().with("user", "..")).is_err());
//! # Ok::<(), r2mint::Error>(())
//! ```
//!
//! Depend on the crate with `default-features = false` to leave out the terminal app.

pub mod credential;
mod error;
pub mod export;
pub mod policy;
mod secret;
mod text;

#[cfg(feature = "app")]
mod app;
#[cfg(fuzzing)]
#[path = "../fuzz/checks/mod.rs"]
pub mod fuzz;

#[cfg(feature = "app")]
pub use app::run_program;
pub use error::{Error, ErrorKind, Finding, Result};
