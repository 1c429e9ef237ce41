//! TOML parsing for policies and the config, with the usual slips named.

use crate::{Error, Result};
use toml::de::DeTable;

/// The parser refuses more.
const MAX_DEPTH: usize = 80;

/// Turns byte offsets into line numbers.
pub(crate) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&newline| newline < offset) + 1
    }
}

pub(crate) fn parse_toml(text: &str) -> Result<DeTable<'_>> {
    // Some editors draw these as line breaks, so a comment could hide a line that looks alive.
    if let Some(offset) = text.find(['\u{85}', '\u{2028}', '\u{2029}']) {
        let help = r"use an ordinary line break; inside a string, write an escape such as \u2028";
        return Err(Error::new("a Unicode line separator", help).on_line(Lines::of(text).at(offset)));
    }

    match DeTable::parse(text) {
        Ok(table) => Ok(table.into_inner()),
        Err(error) => Err(explain(text, &error)),
    }
}

/// Judges by the text around the error, since the parser's wording may change.
///
/// The line itself is never shown: an env file given by mistake has a secret on it.
fn explain(text: &str, error: &toml::de::Error) -> Error {
    let unexplained = Error::new(
        format!("invalid TOML: {}", error.message()),
        "write key = \"value\" or key = [\"a\", \"b\"]",
    );
    let Some(span) = error.span() else { return whole_text_slip(text).unwrap_or(unexplained) };

    let offset = text.floor_char_boundary(span.start);
    let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let (above, rest) = text.split_at(line_start);
    let line = rest.split('\n').next().unwrap_or(rest);
    let up_to_error = &text[line_start..offset];

    let slip = whole_text_slip(text)
        .or_else(|| character_slip(line))
        .or_else(|| repeated_key(above, line, up_to_error))
        .or_else(|| bad_escape(up_to_error))
        .or_else(|| missing_punctuation(line));
    slip.unwrap_or(unexplained).on_line(Lines::of(text).at(offset))
}

fn whole_text_slip(text: &str) -> Option<Error> {
    if text.trim_start().starts_with('{') {
        return Some(Error::new(
            "this is JSON, not TOML",
            "write one key = \"value\" a line, with no braces",
        ));
    }
    (depth(text) > MAX_DEPTH)
        .then(|| Error::new("nested more than 80 levels deep", "a value is a string, a number or one list"))
}

/// The deepest that brackets or the dots of a key go.
fn depth(text: &str) -> usize {
    let (mut open, mut deepest) = (0_usize, 0);
    for bare in text.lines().map(outside_strings) {
        for c in bare.chars() {
            match c {
                '[' | '{' => open += 1,
                ']' | '}' => open = open.saturating_sub(1),
                _ => {}
            }
            deepest = deepest.max(open);
        }
        deepest = deepest.max(bare.chars().take_while(|&c| c != '=').filter(|&c| c == '.').count() + 1);
    }
    deepest
}

fn character_slip(line: &str) -> Option<Error> {
    let bare = outside_strings(line);
    let closes_with_a_curly_quote = line.contains('”') && line.matches('"').count() == 1;

    let (slip, help) = if bare.contains(['“', '”', '‘', '’', '„']) || closes_with_a_curly_quote {
        ("curly quotes, as a word processor writes them", "use straight quotes: \"")
    } else if bare.contains(['\u{a0}', '\u{202f}', '\u{2007}']) {
        ("a no-break space outside a string", "replace it with an ordinary space")
    } else if super::has_invisible(&bare.replace('\t', " ")) {
        ("an invisible character outside a string", "type the line again")
    } else if bare.trim_start().starts_with("```") {
        ("a Markdown fence with text around it", "keep only what stands inside the fence")
    } else {
        return None;
    };
    Some(Error::new(slip, help))
}

/// A key that is fine by itself, below lines that are fine by themselves, can only clash with one of them.
fn repeated_key(above: &str, line: &str, up_to_error: &str) -> Option<Error> {
    if up_to_error.contains('=') {
        return None;
    }

    let alone = line.split_once('=').map_or_else(|| line.to_owned(), |(key, _)| format!("{key}= 0"));
    let is_clash = !outside_strings(line).trim().is_empty()
        && DeTable::parse(&alone).is_ok()
        && DeTable::parse(above).is_ok();
    is_clash.then(|| Error::new("this key is given twice", "keep one of the two lines"))
}

fn bad_escape(up_to_error: &str) -> Option<Error> {
    let (before, escape) = up_to_error.rsplit_once('\\')?;
    let is_in_an_escape = before.contains('"') && escape.len() <= 9 && !escape.contains('"');

    let help = r"keys use /; for a real backslash write \\";
    is_in_an_escape.then(|| Error::new("a backslash starts an escape in a \"string\"", help))
}

fn missing_punctuation(line: &str) -> Option<Error> {
    let bare = outside_strings(line);
    let Some((_, bare_value)) = bare.split_once('=') else {
        let colon = Error::new("TOML puts = between a key and its value, not :", "write key = \"value\"");
        return bare.contains(':').then_some(colon);
    };

    let value = bare_value.trim();
    let is_short_and_unquoted = value.len() < 20 && !line.contains(['"', '\'']);
    if is_short_and_unquoted && value.starts_with(|c: char| c.is_ascii_digit()) {
        return Some(Error::new(format!("{value} needs quotes"), format!("write \"{value}\"")));
    }
    value
        .contains(char::is_alphabetic)
        .then(|| Error::new("a text value needs quotes", "write it as \"value\""))
}

/// The line without its quoted strings and its comment.
fn outside_strings(line: &str) -> String {
    let mut bare = String::new();
    let mut open = None;
    for c in line.chars() {
        match (open, c) {
            (None, '#') => break,
            (None, '"' | '\'') => open = Some(c),
            (None, _) => bare.push(c),
            (Some(quote), _) if quote == c => open = None,
            _ => {}
        }
    }
    bare
}
