//! What git knows of a file.

use super::child;
use super::known_secrets::Secrets;
use std::io;
use std::path::Path;
use std::process::Stdio;

/// The root of the checkout that an absolute path lies in.
pub(crate) fn root_above(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

/// `file` is absolute, and need not exist. Outside a checkout, git is not run.
pub(crate) fn tracks(file: &Path, secrets: &Secrets) -> io::Result<bool> {
    let Some(root) = root_above(file) else { return Ok(false) };

    let mut git = child::command("git", secrets);
    // A hook sets these for its own repository.
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        git.env_remove(name);
    }
    // The monitor is the one program that a checkout could have this command run, so its owner does not matter.
    git.args([
        "-c",
        "core.fsmonitor=false",
        "-c",
        "safe.directory=*",
        "--literal-pathspecs",
        "ls-files",
        "--",
    ]);
    git.arg(file.strip_prefix(root).unwrap_or(file)).current_dir(root);

    let listing = git.stdin(Stdio::null()).output()?;
    if !listing.status.success() {
        return Err(io::Error::other(listing.status.to_string()));
    }
    Ok(!listing.stdout.is_empty())
}
