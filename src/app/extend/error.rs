//! Errors, and the steps that only the program offers.

use crate::error::{Error, ErrorKind, Finding, Remedy, Severity};
use crate::text;

impl Remedy {
    /// Writing a file that is otherwise refused.
    pub const FORCE: &str = "insist on it";
    pub const MINT_LOCALLY: &str = "sign locally";
    pub const MINT_BY_API: &str = "mint through the API";
    pub const VERIFY_FOR_LONGER: &str = "verify with a longer TTL";
    pub const VERIFY_GRANTED_WRITE: &str = "allow test keys to be written";
    pub const VERIFY_FORBIDDEN_WRITE: &str = "allow a test key to be written";
    pub const SAVE_PROFILE: &str = "save the parent as a profile";
    pub const KEEP_SECRET_ELSEWHERE: &str = "keep the secret in a file or behind a command";
    pub const CHOOSE_FORMAT: &str = "choose the format {}";
    /// For the AWS profile or the rclone remote.
    pub const CHOOSE_NAME: &str = "choose another name";
    /// In a learnt policy.
    pub const KEEP_VARIABLES: &str = "write the variable in place of its value";
    /// It follows the paths that could be written in place of a date.
    pub const VARY_DATES: &str = "";
    pub const ROTATE: &str = "rotate the profile {}";
}

impl Finding {
    pub(crate) fn severity(&self) -> Severity {
        self.severity
    }

    /// The help, with its remedy in a front end's own words.
    pub(crate) fn help_in(&self, words: fn(&Remedy, &str) -> String) -> Option<String> {
        match self.remedy.as_deref() {
            Some((lead, remedy)) => {
                Some(text::safe(&format!("{lead}{}", words(remedy, self.name.unwrap_or_default()))))
            }
            None => self.help.clone(),
        }
    }

    pub(crate) fn without_line(self) -> Self {
        Self { line: None, ..self }
    }

    /// The message and that help, on one line.
    pub(crate) fn line_in(&self, separator: &str, words: fn(&Remedy, &str) -> String) -> String {
        let help = self.help_in(words).map(|help| format!("{separator}{help}"));
        self.headline() + &help.unwrap_or_default()
    }
}

impl Error {
    /// A failure of the network, the keychain or the disk.
    pub(crate) fn outside(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Self { kind: ErrorKind::Outside, ..Self::new(message, help) }
    }

    pub(crate) fn with_fix(self, help: &str) -> Self {
        self.map(|finding| finding.fix(help))
    }

    pub(crate) fn with_fix_by(self, lead: &str, remedy: Remedy) -> Self {
        self.map(|finding| finding.fix_by(lead, remedy.clone()))
    }

    pub(crate) fn and(mut self, more: impl IntoIterator<Item = Finding>) -> Self {
        self.findings.extend(more);
        self
    }
}
