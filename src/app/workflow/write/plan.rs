//! What becomes of a file, decided from what it holds now.

use super::kind::{Kind, Old};
use super::user_file::{Content, UserFile, refusal};
use super::{earlier, keys};
use crate::app::formats::{self, encrypted};
use crate::app::os::files::shown;
use crate::app::os::{files, git};
use crate::app::store::Store;
use crate::error::Remedy;
use crate::export::Format;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use zeroize::Zeroizing;

/// It holds nothing secret, so it can be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub action: Action,
    /// Why the credential could end up in a commit.
    pub git_objection: Option<String>,
    /// The digest of the bytes that the plan was made for.
    pub digest: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// The file is missing or empty.
    Create,
    /// It holds nothing but what r2mint wrote.
    Renew,
    Merge {
        /// Its heading, without the brackets.
        section: Option<String>,
        changes: Vec<Change>,
        /// Whether a value that is not r2mint's is overwritten, and so goes to the trash.
        displaces: bool,
    },
    /// Its text goes to the trash.
    Replace,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub name: String,
    /// The line of the old value. `None` if the setting is added.
    pub line: Option<usize>,
}

pub(super) struct Decision {
    pub plan: Plan,
    pub bytes: Zeroizing<Vec<u8>>,
    /// What goes to the trash.
    pub lost: Option<Zeroizing<Vec<u8>>>,
}

impl UserFile {
    /// Empty if there is no file, and for an earlier bulk run's, which may be of any size.
    pub(super) fn read(&self) -> Result<Zeroizing<Vec<u8>>> {
        // A link may lead to a file that is yet to be made.
        let is_there = self.path.try_exists().map_err(|error| files::write_failure(&self.path, &error))?;
        let is_there = is_there && !(self.content == Content::Rows && earlier::holds_only_rows(&self.path));
        let bytes =
            if is_there { files::read_bytes(files::open(&self.path)?)? } else { Zeroizing::default() };

        if bytes.len() > MAX_INPUT_BYTES {
            let message =
                format!("{} is over 1 MiB, too large to check for what it would lose", shown(&self.path));
            return Err(refusal(&message));
        }
        Ok(bytes)
    }

    /// A file with `own_digest` is known to be the caller's.
    pub(super) fn decide(&self, store: &Store, text: &str, own_digest: Option<&str>) -> Result<Decision> {
        self.refuse_rival_in_other_aws_file(text)?;

        let mut decision = self.decide_by_content(store, text, own_digest)?;
        decision.plan.git_objection = self.git_objection(&decision.plan.action);
        Ok(decision)
    }

    fn git_objection(&self, action: &Action) -> Option<String> {
        if !self.content.holds_a_credential() {
            return None;
        }

        let name = shown(&self.path);
        match git::tracks(&files::resolved(&self.path), &self.secrets) {
            Ok(false) => None,
            Ok(true) => Some(format!("git tracks {name}, so the credential could be committed")),
            // Such a file has nothing in it that was written to be committed.
            Err(_) if matches!(action, Action::Create | Action::Renew) => None,
            Err(error) => {
                Some(format!("{name} is in a checkout, and git cannot tell whether it tracks it: {error}"))
            }
        }
    }

    fn decide_by_content(&self, store: &Store, text: &str, own_digest: Option<&str>) -> Result<Decision> {
        let old = Old::of(self.read()?);
        if let Err(error) = encrypted::refuse(&old.bytes) {
            return Err(refusal(error.first().message()).in_file(&shown(&self.path)));
        }
        let earlier_output = earlier::output_in(&old.text);
        let kind = Kind::of(&self.path, &old.text, earlier_output.is_some());
        self.refuse_wrong_format(kind)?;

        if old.bytes.trim_ascii().is_empty() {
            return self.whole(Action::Create, old, text);
        }
        if own_digest == Some(&old.digest) || *old.bytes == text.as_bytes() {
            return self.whole(Action::Renew, old, text);
        }

        let is_earlier = earlier::is_superseded(&old.text, earlier_output, self.content, text);
        if let Some(syntax) = self.content.syntax().filter(|&syntax| !is_earlier && kind.takes(syntax)) {
            return self.merge(store, syntax, old, text);
        }

        if let Some(key) = keys::long_lived_in_text(&old.text, &self.secrets, store, is_earlier) {
            return Err(self.would_lose(key));
        }
        self.whole(if is_earlier { Action::Renew } else { Action::Replace }, old, text)
    }

    fn whole(&self, action: Action, old: Old, text: &str) -> Result<Decision> {
        // A shell would keep the carriage returns in its values.
        let keeps_line_ends =
            self.content == Content::Policy || (action == Action::Renew && self.content.syntax().is_some());
        let text = if keeps_line_ends {
            crate::app::formats::lines::with_line_ends_of(&old.bytes, text)
        } else {
            text.to_owned()
        };
        let bytes = Zeroizing::new(text.into_bytes());
        if self.content == Content::Policy && bytes.len() > MAX_INPUT_BYTES {
            return Err(Error::new("the policy is over the limit of 1 MiB", "use fewer paths"));
        }

        let lost = (action == Action::Replace || formats::has_undecoded(&old.bytes)).then_some(old.bytes);
        Ok(Decision { plan: Plan { action, git_objection: None, digest: old.digest }, bytes, lost })
    }

    /// The file's own reader would ignore the section, or fail on it.
    fn refuse_wrong_format(&self, kind: Kind) -> Result<()> {
        let (Some(syntax), Kind::Sections(Some(own))) = (self.content.syntax(), kind) else { return Ok(()) };
        if syntax == own {
            return Ok(());
        }

        let message = format!("{} is {}, which cannot take this format", shown(&self.path), own.file_words());
        Err(Error::with_remedy(message, "", Remedy::about(Remedy::CHOOSE_FORMAT, own.format().name())))
    }

    fn would_lose(&self, key: keys::LongLived) -> Error {
        let error = refusal(&format!("{} holds {}, which would be lost", shown(&self.path), key.words()));
        match self.format_that_merges() {
            Some(format) => {
                let lead = "nothing was changed; write to another file, or to merge, ";
                error.with_fix_by(lead, Remedy::about(Remedy::CHOOSE_FORMAT, format.name()))
            }
            None => error,
        }
    }

    pub(super) fn format_that_merges(&self) -> Option<Format> {
        let old = Old::of(self.read().ok()?);
        let syntax = Kind::of(&self.path, &old.text, false).syntax()?;

        let is_another =
            matches!(self.content, Content::Credentials(_)) && self.content.syntax() != Some(syntax);
        is_another.then(|| syntax.format())
    }
}
