//! One assignment, as `.env`, a shell, an INI file, TOML, YAML or tfvars writes it.

use super::section::Flaw;

/// What may stand before a name, in lower case. The longer of two alike comes first.
const KEYWORDS: [&str; 7] = ["export ", "export\t", "declare -x ", "setx ", "set ", "$env:", "- "];
const QUOTES: [char; 3] = ['"', '\'', '`'];
const COMMENT_MARKS: [&str; 4] = ["#", ";", "//", "/*"];

/// The name, and all that follows its `=`.
pub(super) fn split(line: &str) -> Option<(&str, Result<&str, Flaw>)> {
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

    let (name, after) = split_name(rest)?;
    let written = match after.trim_start().strip_prefix(['=', ':']) {
        Some(written) => Ok(written),
        // `export NAME` passes on a value that another line sets, and `set -e NAME` erases one.
        None if !keyword.is_empty() && (!is_set_command || is_end_of_line(after)) => return None,
        None if is_set_command && after.starts_with(' ') => Ok(after),
        None => Err(Flaw::NoEqualsSign),
    };
    Some((name, written))
}

/// The name that the text starts with, in quotes or not, and what follows it.
fn split_name(text: &str) -> Option<(&str, &str)> {
    let is_in_name = |c: char| is_name_char(c) || c == '-' || c == '.';
    let (name, after) = match text.starts_with(['"', '\'']) {
        true => unquote(text).filter(|(name, _)| name.chars().all(|c| is_in_name(c) || c == ':'))?,
        false => text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len())),
    };
    name.starts_with(is_name_char).then_some((name, after))
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The value on one line, and what follows its closing quote.
pub(super) fn value(written: &str) -> Result<(&str, &str), Flaw> {
    let trimmed = written.trim_start();
    if trimmed.starts_with(['“', '”', '‘', '’']) {
        return Err(Flaw::CurlyQuotes);
    }
    if trimmed.starts_with(QUOTES) {
        let (inside, after) = unquote(trimmed).ok_or(Flaw::NoClosingQuote)?;
        return if is_end_of_line(after) { Ok((inside, after)) } else { Err(Flaw::TextAfterQuote) };
    }

    Ok((without_comment(written), ""))
}

pub(super) fn without_comment(text: &str) -> &str {
    let starts_comment = |&at: &usize| COMMENT_MARKS.iter().any(|mark| text[at + 1..].starts_with(mark));
    let comment = text.match_indices([' ', '\t']).map(|(at, _)| at).find(starts_comment);
    text[..comment.unwrap_or(text.len())].trim_end_matches([' ', '\t', ';'])
}

/// A value that goes on past its first line, and how far its last line reaches. The text starts with the value.
pub(super) fn multi_line_value(text: &str) -> Option<(&str, usize)> {
    let first_line = first_line(text);
    if let Some(quotes) = ["\"\"\"", "'''"].into_iter().find(|quotes| text.starts_with(quotes)) {
        let (inside, after) = text[quotes.len()..].split_once(quotes)?;
        return Some((inside, end_of_line(text, after)));
    }
    if let Some(mark) = first_line.strip_prefix("<<") {
        return here_document(text, mark.trim_start_matches('-').trim());
    }
    if value(first_line) != Err(Flaw::NoClosingQuote) {
        return None;
    }

    // Only a quote that ends a line closes it. So one that was left open by mistake swallows no later variable.
    let (inside, after) = unquote(text)?;
    is_end_of_line(self::first_line(after)).then(|| (inside, end_of_line(text, after)))
}

/// One that is never closed reaches to the end.
fn here_document<'a>(text: &'a str, mark: &str) -> Option<(&'a str, usize)> {
    if mark.is_empty() || !mark.chars().all(is_name_char) {
        return None;
    }

    let (_, body) = text.split_once('\n')?;
    let length = body.split_inclusive('\n').take_while(|line| line.trim() != mark).map(str::len).sum();
    Some((&body[..length], end_of_line(text, &body[length..])))
}

pub(super) fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or_default()
}

/// Where the line ends on which `tail`, the end of `text`, starts.
fn end_of_line(text: &str, tail: &str) -> usize {
    text.len() - tail.len() + first_line(tail).len()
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

pub(super) fn is_end_of_line(text: &str) -> bool {
    let text = text.trim_start();
    let text = text.strip_prefix(',').unwrap_or(text).trim_start();
    text.is_empty() || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}
