//! Files: reading them, writing them, and naming them in messages.

mod litter;
mod ownership;
mod read;
mod rename;
mod stamp;
mod write;

pub(crate) use read::{
    entries, exists, is_input_redirected, is_pipe_or_device, open, open_ordinary, read_bytes, read_failure,
    read_if_present, read_standard_input, refuse_if_others_may_read,
};
pub(crate) use rename::{move_file, refuse_taken};
pub(crate) use stamp::{Identity, Stamp};
pub(crate) use write::{
    Access, Prepared, Staged, Turn, check_writable, create_folder, lock, open_private, remove, resolved,
    try_lock, write, write_failure,
};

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
