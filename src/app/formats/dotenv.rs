//! The one grammar of a `.env` file, for reading a parent from it and for merging a credential into it.
//!
//! It works on bytes, so that a merge can leave a comment in a legacy code page as it was.

use super::lines::{self, Line};
use std::ops::Range;

const COMMENT_MARKS: [&[u8]; 3] = [b"#", b";", b"//"];
/// How a comment of several lines starts and ends, in tfvars and in PowerShell.
const BLOCK_COMMENTS: [(&[u8], &[u8]); 2] = [(b"/*", b"*/"), (b"<#", b"#>")];
/// What stands before a name in fish, cmd, PowerShell and the output of bash's `export`.
const OTHER_SHELLS: [&[u8]; 4] = [b"set ", b"setx ", b"$env:", b"declare "];

/// A line that is neither blank nor a comment, with any further lines that its quotes take in.
pub(crate) struct Statement<'a> {
    pub line: Line<'a>,
    /// With the last line's end.
    pub span: Range<usize>,
    /// `None` if the line starts with no name.
    pub assignment: Option<Assignment>,
}

pub(crate) struct Assignment {
    pub name: String,
    pub form: Form,
    /// The value, or why it cannot be read.
    pub value: Result<Value, &'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Exported,
    /// Such as `set NAME=value` or `NAME: value`, which the usual readers of a `.env` do not all take.
    OtherSyntax,
}

pub(crate) struct Value {
    /// Inside the quotes, or else the first word. For a name alone, the empty place after that.
    pub text: Range<usize>,
    pub has_sign: bool,
    pub is_quoted: bool,
    /// What follows on its last line, up to any `#` comment.
    pub rest: Range<usize>,
}

pub(crate) fn statements(file: &[u8]) -> Vec<Statement<'_>> {
    let (mut lines, mut statements) = (lines::of(file), Vec::new());
    while let Some(line) = lines.next() {
        if is_blank_or_comment(line.text) {
            continue;
        }
        let assignment = assignment_on(file, &line);
        let end = match &assignment {
            Some(Assignment { value: Ok(value), .. }) => value.rest.start,
            Some(_) => line.end,
            None => end_of_block_comment(file, &line),
        };
        let last = if end > line.end { lines.find(|later| end <= later.end) } else { Some(line) };
        statements.push(Statement {
            line,
            span: line.start..last.map_or(file.len(), |last| last.next),
            assignment,
        });
    }
    statements
}

pub(crate) fn is_blank_or_comment(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    text.is_empty() || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}

pub(crate) fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub(crate) fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.-".contains(byte)
}

/// The end of the line, unless that opens such a comment. One that is never closed reaches to the end.
fn end_of_block_comment(file: &[u8], line: &Line<'_>) -> usize {
    let text = line.text.trim_ascii_start();
    let Some((_, closing)) = BLOCK_COMMENTS.iter().find(|(opening, _)| text.starts_with(opening)) else {
        return line.end;
    };
    memchr::memmem::find(&file[line.start..], closing).map_or(file.len(), |at| line.start + at)
}

fn assignment_on(file: &[u8], line: &Line<'_>) -> Option<Assignment> {
    let (mut form, text) = without_keyword(line.text.trim_ascii_start());
    let has_keyword = form == Form::OtherSyntax;

    // JSON has `"NAME": "value"`, and cmd has `set "NAME=value"`.
    let from_name = text.strip_prefix(b"\"").unwrap_or(text);
    let (name, after) = from_name.split_at(from_name.iter().take_while(|byte| is_name_byte(byte)).count());
    let after = after.strip_prefix(b"\"").filter(|_| text != from_name).unwrap_or(after);
    if text != from_name || after.trim_ascii_start().starts_with(b":") {
        form = Form::OtherSyntax;
    }

    let place = |tail: &[u8]| line.end - tail.len();
    let value = match after.trim_ascii_start() {
        _ if name.is_empty() => return None,
        [b'=', inside @ .., b'"'] if has_keyword && text != from_name => {
            value_at(file, place(inside) - 1, line.end - 1)
        }
        [b'=', tail @ ..] => value_at(file, place(tail), line.end),
        // An indented one is a part of YAML that did not parse, and may belong to any block.
        [b':', tail @ ..]
            if tail.first().is_none_or(|byte| b" \t\"".contains(byte)) && line.indent() == 0 =>
        {
            value_at(file, place(tail), line.end)
        }
        [] | [b'#', ..] if !after.starts_with(b"#") => {
            let end = place(after)..place(after);
            Ok(Value { text: end.clone(), has_sign: false, is_quoted: false, rest: end })
        }
        _ if has_keyword => value_at(file, place(after), line.end),
        _ => Err("this line is not NAME=value"),
    };
    Some(Assignment { name: String::from_utf8_lossy(name).into_owned(), form, value })
}

fn without_keyword(text: &[u8]) -> (Form, &[u8]) {
    if let Some(rest) = text.strip_prefix(b"export").filter(|rest| rest.first().is_some_and(is_blank)) {
        return (Form::Exported, rest.trim_ascii_start());
    }
    let starts_text =
        |word: &&[u8]| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let Some(keyword) = OTHER_SHELLS.into_iter().find(starts_text) else { return (Form::Plain, text) };

    let mut rest = text[keyword.len()..].trim_ascii_start();
    while let Some(flag_end) = rest.iter().position(is_blank).filter(|_| rest.starts_with(b"-")) {
        rest = rest[flag_end..].trim_ascii_start();
    }
    (Form::OtherSyntax, rest)
}

fn value_at(file: &[u8], after_sign: usize, line_end: usize) -> Result<Value, &'static str> {
    let written = without_comment(&file[after_sign..line_end]);
    let text = written.trim_ascii_start();
    // An empty value stands before any blanks, so that a comment stays one.
    let start = if text.is_empty() { after_sign } else { after_sign + written.len() - text.len() };

    match text {
        [quote @ (b'"' | b'\''), ..] => quoted_value(file, start + 1, *quote, line_end),
        [b'`', rest @ ..] if !rest.contains(&b'`') => Err("only some readers let a backtick span lines"),
        _ => {
            let end =
                start + text.iter().take_while(|byte| !byte.is_ascii_whitespace() && **byte != b';').count();
            Ok(Value { text: start..end, has_sign: true, is_quoted: false, rest: end..start + text.len() })
        }
    }
}

fn quoted_value(file: &[u8], start: usize, quote: u8, line_end: usize) -> Result<Value, &'static str> {
    const NEVER_CLOSED: &str = "a quote on this line is never closed";
    let mut end = start;
    while *file.get(end).ok_or(NEVER_CLOSED)? != quote {
        end += if file[end] == b'\\' && quote == b'"' { 2 } else { 1 };
    }
    // The dotenv libraries take this quote as escaped, and read on to the next one.
    if file[end - 1] == b'\\' && file[end + 1..].contains(&quote) {
        return Err("readers disagree on a backslash before a closing quote");
    }

    let rest =
        without_comment(file[end + 1..].split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default());
    // Only a quote that ends a later line closes this one. So one that was left open swallows no other variable.
    if end > line_end && !is_blank_or_comment(rest) {
        return Err(NEVER_CLOSED);
    }
    Ok(Value { text: start..end, has_sign: true, is_quoted: true, rest: end + 1..end + 1 + rest.len() })
}

fn without_comment(text: &[u8]) -> &[u8] {
    let start = text.windows(2).position(|pair| is_blank(&pair[0]) && pair[1] == b'#');
    &text[..start.unwrap_or(text.len())]
}
