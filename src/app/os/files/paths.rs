//! Paths as people read and type them.

use crate::text;
use std::path::{Path, PathBuf};

/// A path as it was given, fit for a message.
pub(crate) fn shown(path: &Path) -> String {
    text::safe(&path.to_string_lossy())
}

/// With `~` for the home folder, where room is short.
pub(crate) fn shortened(path: &Path) -> String {
    let home = std::env::home_dir().filter(|home| home.parent().is_some());
    match home.and_then(|home| path.strip_prefix(home).ok()) {
        Some(rest) => shown(&Path::new("~").join(rest)),
        None => shown(path),
    }
}

/// A typed path, with the `~` that a shell would have expanded.
pub(crate) fn expand_home(typed: &str) -> PathBuf {
    let rest = typed.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
    match (rest, std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => typed.into(),
    }
}
