//! The one writer of users' files.

mod both;
mod guards;
mod merges;
mod options;
mod random_files;
mod unasked;

use crate::support::*;

/// The text of each file in the trash.
fn trash(sandbox: &Sandbox) -> Vec<String> {
    let files = Sandbox::files_under(&sandbox.home.join("config/trash"));
    files.keys().for_each(|name| assert_eq!(sandbox.mode(&format!("config/trash/{name}")), 0o600));
    files.into_values().map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).collect()
}

fn mints_recorded(sandbox: &Sandbox) -> usize {
    sandbox.run("history --json").json().as_array().unwrap().len()
}
