//! What is merged, and the place that it goes to.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Dotenv,
    AwsConfig,
    AwsCredentials,
    Rclone,
}

/// Where a reader has found our settings, and where the missing ones go.
pub(super) struct Place {
    pub entries: Vec<Entry>,
    /// The start of a line, or the end of the file.
    pub insert_at: usize,
    /// What an added line starts with: an indent, or `export`.
    pub margin: String,
    /// Where our section's heading starts, if the file has it.
    pub heading_at: Option<usize>,
}

pub(super) struct Entry {
    pub name: String,
    pub line: usize,
    /// With the last line's end.
    pub span: Range<usize>,
    /// Inside any quotes.
    pub value: Range<usize>,
    /// It is a name alone, and `value` is the empty place after that.
    pub lacks_sign: bool,
}

/// The parts of r2mint's own output, in which nothing is quoted.
pub(super) struct Fresh<'a> {
    first_line: &'a str,
    /// Without its brackets.
    pub heading: Option<&'a str>,
    pub settings: Vec<(&'a str, &'a str)>,
}

impl<'a> Fresh<'a> {
    pub fn of(output: &'a str) -> Self {
        let lines = || output.lines().filter(|line| !line.starts_with('#'));
        let settings = lines().filter_map(|line| line.split_once('='));

        Self {
            first_line: output.lines().next().unwrap_or_default(),
            heading: lines().find_map(|line| line.strip_prefix('[')?.strip_suffix(']')),
            settings: settings.map(|(name, value)| (name.trim(), value.trim())).collect(),
        }
    }

    /// What a setting of this name must be afterwards, if it is ours.
    pub fn value_of(&self, name: &str) -> Option<&'a str> {
        // The AWS tools prefer the old name, so a stale token under it would win.
        let name = if name == "aws_security_token" { "aws_session_token" } else { name };
        self.settings.iter().find(|(own, _)| *own == name).map(|&(_, value)| value)
    }

    pub fn sets(&self, name: &str) -> bool {
        self.value_of(name).is_some()
    }

    /// The comment that names the bucket and the expiry, and the start that it always has.
    pub fn dated_comment(&self) -> Option<(&'a str, &'a str)> {
        let end = self.first_line.find(" Bucket ")?;
        Some((self.first_line, &self.first_line[..end]))
    }
}
