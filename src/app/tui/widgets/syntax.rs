//! Colours for the preview: the claims as JSON, and any line of TOML, shell or code.

use crate::app::formats::notation::printable_json;
use crate::app::tui::prelude::*;
use crate::text::printable;
use serde_json::{Map, Value};

const INDENT: usize = 2;

/// Comments faint, and the name before `=` or `:` in colour.
fn highlight(source: &str) -> Line<'static> {
    let source = printable(&source.replace('\t', "    ")).into_owned();
    let (mut rest, mut spans) = (source.as_str(), Vec::new());
    while !rest.is_empty() {
        let is_comment = rest.starts_with('#')
            || ["//", "--"].iter().any(|mark| spans.is_empty() && rest.starts_with(mark));
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let length = match rest.chars().next() {
            _ if is_comment => rest.len(),
            Some(quote @ ('"' | '\'')) => closing_quote(rest, quote),
            Some(' ') => rest.len() - rest.trim_start_matches(' ').len(),
            Some(c) if is_word(c) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            other => other.map_or(1, char::len_utf8),
        };
        let (token, after) = rest.split_at(length);
        let is_name = after.trim_start().starts_with('=') || after.starts_with(": ");
        let style = match token.chars().next() {
            _ if is_comment => FAINT,
            _ if is_name && !token.trim().is_empty() => ACCENT,
            _ => PLAIN,
        };
        // Joined, so that a mark stays in one span with the letter before it.
        match spans.last_mut() {
            Some(Span { style: last, content }) if *last == style => content.to_mut().push_str(token),
            _ => spans.push(span(style, token)),
        }
        rest = after;
    }
    spans.into()
}

fn closing_quote(text: &str, quote: char) -> usize {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        if c == quote {
            return at + 1;
        }
        if c == '\\' && quote == '"' {
            chars.next();
        }
    }
    text.len()
}

/// Each line in colour, and folded to the width.
pub(crate) fn code<'a>(lines: impl Iterator<Item = &'a str>, width: usize) -> Vec<Line<'static>> {
    let indent_of = |line: &str| (line.len() - line.trim_start().len() + INDENT).min(width / 2);
    lines.flat_map(|line| fit::fold(highlight(line), width, indent_of(line))).collect()
}

/// The claims as JSON, with a note beside some. `null` stands for a claim that is still missing.
pub(crate) fn claims(
    claims: &Map<String, Value>,
    notes: [(&str, String); 2],
    width: usize,
) -> Vec<Line<'static>> {
    let mut text = String::from("{\n");
    for (index, (name, value)) in claims.iter().enumerate() {
        let value = match value {
            Value::Null => "missing".into(),
            Value::Object(lists) => {
                let lists: Vec<String> = lists.iter().map(|(name, list)| paths(name, list, width)).collect();
                format!("{{\n{}\n  }}", lists.join(",\n"))
            }
            // Actions share their lines, which keeps the paths in sight.
            Value::Array(_) => value.to_string().replace(',', ", "),
            _ => value.to_string(),
        };
        let comma = if index + 1 < claims.len() { "," } else { "" };
        let note = notes.iter().find(|(own, _)| own == name).map(|(_, note)| format!(" # {note}"));
        text += &format!("  \"{name}\": {value}{comma}{}\n", note.unwrap_or_default());
    }
    code(printable_json(&(text + "}")).lines(), width)
}

/// On one line if they fit, and otherwise with a line each.
fn paths(name: &str, list: &Value, width: usize) -> String {
    let each: Vec<String> = list.as_array().into_iter().flatten().map(Value::to_string).collect();
    match format!("    \"{name}\": [{}]", each.join(", ")) {
        line if line.len() < width || each.is_empty() => line,
        _ => format!("    \"{name}\": [\n      {}\n    ]", each.join(",\n      ")),
    }
}
