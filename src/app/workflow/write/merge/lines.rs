//! The lines of a file, with their places in it.

use super::Unreadable;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub(super) struct Line<'a> {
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
        Unreadable::on(self.number, cause)
    }
}

pub(super) fn of(file: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut next = if file.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };

    file[next..].split_inclusive(|&byte| byte == b'\n').zip(1..).map(move |(whole, number)| {
        let text = whole.strip_suffix(b"\r\n").or(whole.strip_suffix(b"\n")).unwrap_or(whole);
        let start = next;
        next += whole.len();
        Line { number, text, start, end: start + text.len(), next }
    })
}

/// That of most lines.
pub(super) fn line_end_of(file: &[u8]) -> &'static str {
    let with_length = |length| of(file).filter(|line| line.next - line.end == length).count();
    if with_length(2) > with_length(1) { "\r\n" } else { "\n" }
}

pub(super) fn refuse_unless_text(file: &[u8]) -> Result<(), Unreadable> {
    if file.starts_with(b"\xff\xfe") || file.starts_with(b"\xfe\xff") {
        return Err(Unreadable { line: None, cause: "it is in UTF-16, and its readers need UTF-8" });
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
