//! What becomes of a file, decided from what it holds now.

use super::kind::Kind;
use super::{Content, UserFile, earlier, keys, refusal};
use crate::app::store::Store;
use crate::app::store::files::{self, shown};
use crate::error::Remedy;
use crate::secret::sha256_hex;
use crate::text::{self, MAX_INPUT_BYTES};
use crate::{Error, Finding, Result};
use zeroize::Zeroizing;

/// It holds nothing secret, so it can be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub action: Action,
    /// Of the bytes that it was made for.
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
    /// Of the old value. `None` if the setting is added.
    pub line: Option<usize>,
}

pub(super) struct Decision {
    pub plan: Plan,
    pub bytes: Zeroizing<Vec<u8>>,
    /// What goes to the trash.
    pub lost: Option<Zeroizing<Vec<u8>>>,
    pub remarks: Vec<Finding>,
}

/// The file as it is now.
pub(super) struct Old {
    pub bytes: Zeroizing<Vec<u8>>,
    /// For recognising it. Names and keys are ASCII, whatever else the file is in.
    pub text: Zeroizing<String>,
    pub digest: String,
}

impl UserFile {
    /// Empty if there is no file.
    pub(super) fn read(&self) -> Result<Zeroizing<Vec<u8>>> {
        // A link may lead to a file that is yet to be made.
        let is_there = self.path.try_exists().map_err(|error| files::write_failure(&self.path, &error))?;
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
        let old = Old::of(self.read()?);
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
            return Err(self.would_lose(key, kind));
        }
        let mut decision = self.whole(if is_earlier { Action::Renew } else { Action::Replace }, old, text)?;
        decision.remarks.extend(self.merging_hint(kind).filter(|_| !is_earlier));
        Ok(decision)
    }

    fn whole(&self, action: Action, old: Old, text: &str) -> Result<Decision> {
        // A shell would keep the carriage returns in its values.
        let keeps_line_ends =
            self.content == Content::Policy || (action == Action::Renew && self.content.syntax().is_some());
        let text = if keeps_line_ends { files::with_line_ends_of(&old.bytes, text) } else { text.to_owned() };
        let bytes = Zeroizing::new(text.into_bytes());
        if self.content == Content::Policy && bytes.len() > MAX_INPUT_BYTES {
            return Err(Error::new("the policy is over the limit of 1 MiB", "use fewer paths"));
        }

        let lost = (action == Action::Replace).then_some(old.bytes);
        Ok(Decision { plan: Plan { action, digest: old.digest }, bytes, lost, remarks: Vec::new() })
    }

    /// The file's own reader would pass over the section, or fail on it.
    fn refuse_wrong_format(&self, kind: Kind) -> Result<()> {
        let (Some(syntax), Kind::Sections(Some(own))) = (self.content.syntax(), kind) else { return Ok(()) };
        if syntax == own {
            return Ok(());
        }

        let message = format!("{} is {}, which cannot take this format", shown(&self.path), own.file_words());
        Err(Error::with_remedy(message, "", Remedy::ChooseFormat(own.format().name())))
    }

    fn would_lose(&self, key: keys::LongLived, kind: Kind) -> Error {
        let error = refusal(&format!("{} holds {}, which would be lost", shown(&self.path), key.words()));
        match self.format_that_merges(kind) {
            Some(remedy) => {
                error.with_fix_by("nothing was changed; write to another file, or to merge, ", remedy)
            }
            None => error,
        }
    }

    fn merging_hint(&self, kind: Kind) -> Option<Finding> {
        let warning =
            Finding::warning(format!("the other settings in {} are no longer there", shown(&self.path)));
        Some(warning.fix_by("take them back from the trash; to merge, ", self.format_that_merges(kind)?))
    }

    fn format_that_merges(&self, kind: Kind) -> Option<Remedy> {
        let syntax = kind.syntax().filter(|_| matches!(self.content, Content::Credentials(_)))?;
        (self.content.syntax() != Some(syntax)).then(|| Remedy::ChooseFormat(syntax.format().name()))
    }
}

impl Old {
    fn of(bytes: Zeroizing<Vec<u8>>) -> Self {
        let may_be_utf16 = bytes.contains(&0);
        let decoded = may_be_utf16.then(|| text::decode(&bytes).ok()).flatten();
        let text =
            decoded.unwrap_or_else(|| String::from_utf8_lossy(&bytes).replace(['\u{feff}', '\0'], "").into());
        Self { digest: sha256_hex(&bytes), text, bytes }
    }
}
