//! The file that `--output` names.

use super::console;
use super::options::Chosen;
use crate::Finding;
use crate::app::os::files::shown;
use crate::app::os::known_secrets::Secrets;
use crate::app::workflow::write::{Action, Content, UserFile, Written};
use std::path::{Path, PathBuf};

// Replacing a file takes its own flag, so that no slip in a path costs one. clap would show a doc comment as help.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Force {
    /// Write the output file even if it holds other text, which goes to the trash, or git tracks it
    #[arg(long, requires = "output")]
    pub force: bool,
}

/// `None` for standard output.
pub(super) fn named(flag: &Option<PathBuf>) -> Option<&Path> {
    flag.as_deref().filter(|path| !is_standard_output(path))
}

pub(super) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout"].iter().any(|name| path.as_os_str() == *name)
}

impl Force {
    pub fn user_file(self, path: &Path, content: Content, chosen: &Chosen, secrets: Secrets) -> UserFile {
        let policy_in_use = chosen.file().map(Path::to_owned);
        UserFile { path: path.to_owned(), content, is_forced: self.force, policy_in_use, secrets }
    }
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
