//! TOML parsing for policies and the config, with the usual slips named.

use crate::{Error, Result};
use toml::de::DeTable;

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
    DeTable::parse(text).map(toml::Spanned::into_inner).map_err(|error| {
        let Some(span) = error.span() else { return explain(text, "", error.message()) };
        let number = Lines::of(text).at(span.start);
        explain(text, text.split('\n').nth(number - 1).unwrap_or(""), error.message()).on_line(number)
    })
}

/// The line itself is never shown: an env file given by mistake has a secret on it.
fn explain(text: &str, line: &str, parser_says: &str) -> Error {
    let bare = outside_strings(line);
    let value = line.split_once('=').map_or("", |(_, value)| value.split('#').next().unwrap_or("").trim());
    let bare_value = bare.split_once('=').map_or("", |(_, value)| value);
    if text.trim_start().starts_with('{') {
        Error::new("this is JSON, not TOML", "write one key = \"value\" a line, with no braces")
    } else if parser_says.contains("recurs") {
        Error::new("nested more than 80 levels deep", "a value is a string, a number or one list")
    } else if bare.contains(['“', '”', '‘', '’', '„'])
        || (line.contains('”') && line.matches('"').count() == 1)
    {
        Error::new("curly quotes, as a word processor writes them", "use straight quotes: \"")
    } else if bare.contains(['\u{a0}', '\u{202f}', '\u{2007}']) {
        Error::new("a no-break space outside a string", "replace it with an ordinary space")
    } else if super::has_invisible(&bare.replace('\t', " ")) {
        Error::new("an invisible character outside a string", "type the line again")
    } else if bare.trim_start().starts_with("```") {
        Error::new("a Markdown fence with text around it", "keep only what stands inside the fence")
    } else if parser_says.contains("duplicate") {
        Error::new("this key is given twice", "keep one of the two lines")
    } else if parser_says.contains("escape") {
        Error::new(
            "a backslash starts an escape in a \"string\"",
            "keys use /; for a real backslash write \\\\",
        )
    } else if value.starts_with(|c: char| c.is_ascii_digit())
        && value.len() < 20
        && !value.contains(['"', '\''])
    {
        Error::new(format!("{value} needs quotes"), format!("write \"{value}\""))
    } else if bare_value.contains(char::is_alphabetic) {
        Error::new("a text value needs quotes", "write it as \"value\"")
    } else if !bare.contains('=') && bare.contains(':') {
        Error::new("TOML puts = between a key and its value, not :", "write key = \"value\"")
    } else {
        Error::new(format!("invalid TOML: {parser_says}"), "write key = \"value\" or key = [\"a\", \"b\"]")
    }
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
