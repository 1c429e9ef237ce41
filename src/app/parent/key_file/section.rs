//! What a key file holds, whatever its syntax: sections of assignments, which may lie inside one another.

use crate::secret::Secret;

/// What lies deeper belongs to the section at this depth.
pub(super) const DEEPEST: usize = 16;
/// A name or a heading is cut here, since each item of a list gets a copy of it.
const LONGEST_NAME: usize = 200;

#[derive(Debug)]
pub(super) struct Assignment {
    /// As [`plain_name`] gives it.
    pub name: String,
    /// A flaw matters only if the variable turns out to be needed.
    pub value: Result<Secret, Flaw>,
    pub line: usize,
}

impl Assignment {
    /// As it is written, with no reference filled. Empty if it has a flaw.
    pub fn text(&self) -> &str {
        self.value.as_ref().map_or("", |value| value.expose())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NoEqualsSign,
    CurlyQuotes,
    NoClosingQuote,
    TextAfterQuote,
    NoText,
}

impl Flaw {
    pub fn describe(self) -> &'static str {
        match self {
            Self::NoEqualsSign => "has no = after it",
            Self::CurlyQuotes => "is in curly quotes, as a word processor writes them",
            Self::NoClosingQuote => "has no closing quote",
            Self::TextAfterQuote => "has text after its closing quote",
            Self::NoText => "is not a string",
        }
    }
}

/// The assignments under a `[heading]`, in a block or an object, or at the top of the file.
///
/// A file is a list of these. The first is the top, and each comes after the one that it lies in.
#[derive(Debug, Default)]
pub(super) struct Section {
    /// `None` only for the top.
    pub heading: Option<String>,
    pub assignments: Vec<Assignment>,
    /// The index of the section that this one lies in.
    pub outer: Option<usize>,
    /// The index of one that it names as part of itself, by YAML's `<<` or the AWS config's `services`.
    pub included: Option<usize>,
}

impl Section {
    pub fn inside(outer: usize, heading: &str) -> Self {
        Self {
            heading: Some(heading.chars().take(LONGEST_NAME).collect()),
            outer: Some(outer),
            ..Self::default()
        }
    }

    /// Whether its settings may be those of keys of its own.
    pub fn has_a_secret(&self) -> bool {
        self.assignments.iter().any(|assignment| assignment.name.contains("SECRET"))
    }

    pub fn last(&self, name: &str) -> Option<&Assignment> {
        self.assignments.iter().rfind(|assignment| assignment.name == name)
    }
}

/// A section's index, and then those of the sections whose settings also hold for it, the nearest first.
pub(super) fn outwards(sections: &[Section], start: usize) -> impl Iterator<Item = usize> {
    let enclosing = std::iter::successors(Some(start), |&index| sections[index].outer);
    enclosing.flat_map(|index| [Some(index), sections[index].included]).flatten()
}

/// One spelling for `r2.access-key-id`, `R2:AccessKeyId` and `r2AccessKeyId`: `R2_ACCESS_KEY_ID`.
pub(super) fn plain_name(written: &str) -> String {
    let letters = &written.as_bytes()[..written.len().min(LONGEST_NAME)];
    let starts_word = |at: usize| {
        let goes_on_small = letters.get(at + 1).is_some_and(u8::is_ascii_lowercase);
        let before = letters[at - 1];
        letters[at].is_ascii_uppercase()
            && (before.is_ascii_lowercase() || (before.is_ascii_alphanumeric() && goes_on_small))
    };

    let mut name = String::with_capacity(letters.len());
    for (at, letter) in letters.iter().enumerate() {
        if at > 0 && starts_word(at) {
            name.push('_');
        }
        name.push(if letter.is_ascii_alphanumeric() { letter.to_ascii_uppercase().into() } else { '_' });
    }
    name
}
