//! What the status line says until the next key.

use crate::Finding;
use crate::error::Severity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mood {
    Plain,
    Good,
    Warning,
    Bad,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Status {
    pub mood: Mood,
    pub text: String,
}

impl Status {
    pub fn new(mood: Mood, text: impl Into<String>) -> Self {
        Self { mood, text: text.into() }
    }

    /// Both messages, in the mood of the second.
    pub fn and(self, more: Self) -> Self {
        Self { mood: more.mood, text: format!("{} {}", self.text, more.text) }
    }

    /// There is room for one, and a warning goes before a note.
    pub fn of_remarks(remarks: &[Finding]) -> Option<Self> {
        match remarks.iter().find(|remark| remark.severity() == Severity::Warning) {
            Some(warning) => Some(Self::new(Mood::Warning, warning.message())),
            None => remarks.first().map(|note| Self::new(Mood::Plain, note.message())),
        }
    }
}
