//! The lines of a file, with their places in it.

use encoding_rs::{Encoding, UTF_8};

/// Why a file cannot be read with certainty. It never quotes the file, which may hold secrets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unreadable {
    pub line: usize,
    pub cause: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a [u8],
    pub start: usize,
    /// Where its line end starts.
    pub end: usize,
    /// Where the next line starts.
    pub next: usize,
}

impl Line<'_> {
    pub fn indent(&self) -> usize {
        self.text.len() - self.text.trim_ascii_start().len()
    }

    pub fn doubt(&self, cause: &'static str) -> Unreadable {
        Unreadable { line: self.number, cause }
    }
}

pub(crate) fn of(file: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut next = Encoding::for_bom(file).map_or(0, |(_, length)| length);

    file[next..].split_inclusive(|&byte| byte == b'\n').zip(1..).map(move |(whole, number)| {
        let text = whole.strip_suffix(b"\r\n").or(whole.strip_suffix(b"\n")).unwrap_or(whole);
        let start = next;
        next += whole.len();
        Line { number, text, start, end: start + text.len(), next }
    })
}

/// Without the space around each.
pub(crate) fn filled_lines(file: &[u8]) -> Vec<&[u8]> {
    of(file).map(|line| line.text.trim_ascii()).filter(|text| !text.is_empty()).collect()
}

/// The line end that most lines have.
pub(crate) fn line_end_of(file: &[u8]) -> &'static str {
    let with_length = |length| of(file).filter(|line| line.next - line.end == length).count();
    if with_length(2) > with_length(1) { "\r\n" } else { "\n" }
}

pub(crate) fn refuse_unless_text(file: &[u8]) -> Result<(), Unreadable> {
    if Encoding::for_bom(file).is_some_and(|(encoding, _)| encoding != UTF_8) {
        return Err(Unreadable { line: 1, cause: "it is in UTF-16, and its readers need UTF-8" });
    }

    for line in of(file) {
        if line.text.contains(&0) {
            return Err(line.doubt("this line has a zero byte, so the file is not UTF-8 text"));
        }
        if line.text.contains(&b'\r') {
            return Err(
                line.doubt("this line has a carriage return, which only some readers take for its end")
            );
        }
    }
    Ok(())
}

/// The text between the brackets of an INI heading, also if the closing one is missing.
pub(crate) fn section_heading(line: &str) -> Option<&str> {
    let inside = line.trim().strip_prefix('[')?.split(']').next()?;
    // A shell's `[ -f FILE ]` is none.
    Some(inside)
        .filter(|_| !["[ -", "[ !", "[ \"", "[ $", "[[ "].iter().any(|test| line.trim().starts_with(test)))
}

/// The text with the line ends of the file that it replaces.
pub(crate) fn with_line_ends_of(old: &[u8], text: &str) -> String {
    text.replace('\n', line_end_of(old))
}
