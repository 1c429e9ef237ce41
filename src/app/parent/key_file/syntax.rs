//! The assignments in a key file: `.env`, `.dev.vars`, a script for any shell, or an INI file.

use crate::secret::Secret;

/// What may stand before a name, in lower case. The longer of two alike comes first.
const KEYWORDS: [&str; 7] = ["export ", "export\t", "declare -x ", "setx ", "set ", "$env:", "- "];
const QUOTES: [char; 3] = ['"', '\'', '`'];

#[derive(Debug)]
pub(super) struct Assignment {
    /// In capitals.
    pub name: String,
    /// A flaw matters only if the variable turns out to be needed.
    pub value: Result<Secret, Flaw>,
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NoEqualsSign,
    CurlyQuotes,
    NoClosingQuote,
    TextAfterQuote,
}

impl Flaw {
    pub fn describe(self) -> &'static str {
        match self {
            Self::NoEqualsSign => "has no = after it",
            Self::CurlyQuotes => "is in curly quotes, as a word processor writes them",
            Self::NoClosingQuote => "has no closing quote",
            Self::TextAfterQuote => "has text after its closing quote",
        }
    }
}

/// The assignments under one `[heading]`, or above the first.
#[derive(Debug, Default)]
pub(super) struct Section {
    pub heading: Option<String>,
    pub assignments: Vec<Assignment>,
}

/// Takes text with even line ends. What is no assignment is passed over.
pub(super) fn parse(text: &str) -> Vec<Section> {
    let (mut sections, mut current) = (Vec::new(), Section::default());
    let (mut rest, mut line_number) = (text, 1);

    while !rest.is_empty() {
        let line_end = rest.find('\n').unwrap_or(rest.len());
        let line = rest[..line_end].trim_end();
        let mut end = line_end;

        if let Some(heading) = heading(line) {
            let next = Section { heading: Some(heading.to_owned()), assignments: Vec::new() };
            sections.push(std::mem::replace(&mut current, next));
        } else if let Some((name, written)) = split_assignment(line) {
            let mut value = written.and_then(value);
            if let (Ok(written), Err(Flaw::NoClosingQuote)) = (written, &value) {
                let start = line.len() - written.trim_start().len();
                if let Some((inside, length)) = multi_line_value(&rest[start..]) {
                    (value, end) = (Ok(inside), start + length);
                }
            }
            let (name, value) = (name.to_ascii_uppercase(), value.map(|text| text.trim().into()));
            current.assignments.push(Assignment { name, value, line: line_number });
        }

        line_number += 1 + rest[..end].matches('\n').count();
        rest = rest.get(end + 1..).unwrap_or_default();
    }

    sections.push(current);
    sections
}

fn heading(line: &str) -> Option<&str> {
    let (heading, after) = line.trim_start().strip_prefix('[')?.split_once(']')?;
    is_end_of_line(after).then_some(heading.trim())
}

/// The name, and all that follows its `=`.
fn split_assignment(line: &str) -> Option<(&str, Result<&str, Flaw>)> {
    let line = line.trim_start();
    let starts_line =
        |keyword: &&str| line.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword));
    let keyword = KEYWORDS.into_iter().find(starts_line).unwrap_or_default();
    let mut rest = line[keyword.len()..].trim_start();

    let is_set_command = keyword.starts_with("set");
    if is_set_command {
        // fish has `set -gx NAME value`, and cmd has `set "NAME=value"`.
        while let Some((_, after)) = rest.strip_prefix('-').and_then(|flag| flag.split_once(' ')) {
            rest = after.trim_start();
        }
        rest = rest.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(rest);
    }

    let name_length = rest.find(|c: char| !is_name_char(c)).unwrap_or(rest.len());
    let (name, after) = rest.split_at(name_length);
    let written = match after.trim_start().strip_prefix(['=', ':']) {
        _ if name.is_empty() => return None,
        Some(written) => Ok(written),
        // `export NAME` passes on a value that another line sets, and `set -e NAME` erases one.
        None if !keyword.is_empty() && (!is_set_command || is_end_of_line(after)) => return None,
        None if is_set_command && after.starts_with(' ') => Ok(after),
        None => Err(Flaw::NoEqualsSign),
    };
    Some((name, written))
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn value(written: &str) -> Result<&str, Flaw> {
    let trimmed = written.trim_start();
    if trimmed.starts_with(['“', '”', '‘', '’']) {
        return Err(Flaw::CurlyQuotes);
    }
    if trimmed.starts_with(QUOTES) {
        let (inside, after) = unquote(trimmed).ok_or(Flaw::NoClosingQuote)?;
        return if is_end_of_line(after) { Ok(inside) } else { Err(Flaw::TextAfterQuote) };
    }

    let comments = [" #", "\t#", " ;"].into_iter().filter_map(|mark| written.find(mark));
    Ok(written[..comments.min().unwrap_or(written.len())].trim_end_matches([' ', '\t', ';']))
}

/// The value, and how far its last line reaches.
///
/// Only a quote that ends a line closes it. So one that was left open by mistake swallows no later variable.
fn multi_line_value(text: &str) -> Option<(&str, usize)> {
    let (inside, after) = unquote(text)?;
    let rest_of_line = after.split('\n').next().unwrap_or_default();
    is_end_of_line(rest_of_line).then_some((inside, text.len() - after.len() + rest_of_line.len()))
}

/// What stands inside the quotes that the text starts with, and what follows them.
fn unquote(text: &str) -> Option<(&str, &str)> {
    let (quote, body) = (*text.as_bytes().first()?, text.get(1..)?);
    let mut bytes = body.bytes().enumerate();
    while let Some((index, byte)) = bytes.next() {
        if byte == quote {
            return Some((&body[..index], &body[index + 1..]));
        }
        if byte == b'\\' && quote == b'"' {
            bytes.next();
        }
    }
    None
}

fn is_end_of_line(text: &str) -> bool {
    let text = text.trim_start();
    text.is_empty() || text.starts_with(['#', ';'])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<(String, Result<String, Flaw>, usize)> {
        let assignments = parse(text).into_iter().flat_map(|section| section.assignments);
        assignments
            .map(|set| (set.name, set.value.map(|value| value.expose().to_owned()), set.line))
            .collect()
    }

    #[test]
    fn reads_each_dialect() {
        for line in [
            "a=b c",
            " A = 'b c' # why",
            "export A=\"b c\";",
            "A=b c  # why",
            "A: b c",
            "A=`b c`",
            "set A=b c",
            "SET \"A=b c\"",
            "set -gx A 'b c';",
            "$Env:A = \"b c\"",
            "declare -x A=\"b c\"",
            "  - A=b c",
        ] {
            assert_eq!(
                read(&format!("# A=no\n{line}\nexport A")),
                [("A".into(), Ok("b c".into()), 2)],
                "{line}"
            );
        }
    }

    #[test]
    fn a_line_inside_a_value_is_no_assignment() {
        let found = read("A=\"one\nB=\\\"no\nend\" # why\nC=yes");
        assert_eq!((found.len(), &found[1]), (2, &("C".into(), Ok("yes".into()), 4)));
    }

    #[test]
    fn a_quote_left_open_swallows_nothing() {
        let found = read("A=\"open\nB=b\nC=\"c\"");
        let values: Vec<_> = found.into_iter().map(|(_, value, _)| value).collect();
        assert_eq!(values, [Err(Flaw::NoClosingQuote), Ok("b".into()), Ok("c".into())]);
    }
}
