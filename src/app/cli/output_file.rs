//! The file that `--output` names.

use super::console;
use super::options::Chosen;
use crate::Finding;
use crate::app::os::known_secrets::Secrets;
use crate::app::store::files::shown;
use crate::app::workflow::write::{Action, Content, UserFile, Written};
use std::path::{Path, PathBuf};

/// `None` for standard output.
pub(super) fn named(flag: &Option<PathBuf>) -> Option<&Path> {
    flag.as_deref().filter(|path| path.as_os_str() != "-")
}

pub(super) fn user_file(path: &Path, content: Content, chosen: &Chosen, secrets: Secrets) -> UserFile {
    UserFile { path: path.to_owned(), content, policy_in_use: chosen.file().map(Path::to_owned), secrets }
}

/// A write that cost the file nothing is silent.
pub(super) fn report(file: &UserFile, written: &Written) {
    report_trash(file, written);
    written.remarks.iter().for_each(console::report);
}

pub(super) fn report_trash(file: &UserFile, written: &Written) {
    let Some(in_trash) = &written.in_trash else { return };
    let what = match written.action {
        Action::Merge { .. } => "had other values for some settings, and those lines are",
        Action::Create | Action::Renew | Action::Replace => "was replaced, and its old text is",
    };
    console::report(&Finding::note(format!(
        "{} {what} in the trash: {}",
        shown(&file.path),
        shown(in_trash)
    )));
}
