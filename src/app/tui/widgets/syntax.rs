//! Colours for the preview: the claims as JSON, and any line of TOML, shell or code.

use super::fit;
use super::theme::{FAINT, NAME, PLAIN, WARNING_CHIP, span};
use crate::app::formats::notation::printable_json;
use crate::policy::spell_out;
use crate::policy::ttl::spell_short;
use crate::text::printable;
use ratatui::text::{Line, Span};
use serde_json::{Map, Value};

const INDENT: usize = 2;

/// Comments faint, and the name before `=` or `:` in colour.
pub(crate) fn highlight(source: &str) -> Line<'static> {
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
            _ if is_name && !token.trim().is_empty() => NAME,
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

/// A row of the preview. Of hundreds of paths few are in sight, so one that plainly fits is coloured only then.
pub(crate) enum Row {
    Source(String),
    Drawn(Line<'static>),
}

impl Row {
    pub fn draw(self) -> Line<'static> {
        match self {
            Self::Source(source) => highlight(&source),
            Self::Drawn(line) => line,
        }
    }
}

fn plainly_fits(text: &str, width: usize) -> bool {
    text.len() <= width && fit::is_plain(text)
}

pub(crate) fn code(source: &str, width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    for line in source.lines() {
        if plainly_fits(line, width) {
            rows.push(Row::Source(line.to_owned()));
        } else {
            rows.extend(fit::fold(highlight(line), width, 2 * INDENT).into_iter().map(Row::Drawn));
        }
    }
    rows
}

/// The claims as JSON, with the times explained. `null` stands for a claim that is still missing.
pub(crate) fn claims(claims: &Map<String, Value>, local_time: &str, width: usize) -> Vec<Row> {
    let mut json = Json { rows: vec![Row::Source("{".into())], width };
    json.members(claims, 1);
    json.rows.push(Row::Source("}".into()));
    let time = |name| claims.get(name).and_then(Value::as_i64).unwrap_or_default();
    let lifetime = (time("exp") - time("iat")).unsigned_abs();
    let words = Some(spell_out(lifetime)).filter(|words| words.len() < 14).unwrap_or(spell_short(lifetime));
    let notes = [format!("  now, {local_time}"), format!("   in {words}")];
    for (row, note) in json.rows.iter_mut().rev().skip(1).zip(notes.into_iter().rev()) {
        if let Row::Drawn(line) = row {
            line.push_span(span(FAINT, note));
        }
    }
    json.rows
}

struct Json {
    rows: Vec<Row>,
    width: usize,
}

impl Json {
    fn members(&mut self, members: &Map<String, Value>, depth: usize) {
        for (index, (name, value)) in members.iter().enumerate() {
            let key = vec![span(NAME, format!("\"{name}\"")), span(PLAIN, ": ")];
            self.value(key, value, if index + 1 < members.len() { "," } else { "" }, depth);
        }
    }

    fn value(&mut self, key: Vec<Span<'static>>, value: &Value, comma: &str, depth: usize) {
        let then = |more: &str| [key.clone(), vec![span(PLAIN, more)]].concat();
        let mut inline = match value {
            Value::Object(members) => {
                self.push(depth, then("{"));
                self.members(members, depth + 1);
                return self.push(depth, vec![span(PLAIN, format!("}}{comma}"))]);
            }
            Value::Array(items) if items.len() > 2 => Vec::new(),
            Value::Array(items) => {
                let items =
                    items.iter().map(|item| vec![scalar(item)]).collect::<Vec<_>>().join(&span(PLAIN, ", "));
                [vec![span(PLAIN, "[")], items, vec![span(PLAIN, "]")]].concat()
            }
            other => vec![scalar(other)],
        };
        inline.push(span(PLAIN, comma));
        let fits = inline.len() > 1
            && depth * INDENT + key.iter().chain(&inline).map(Span::width).sum::<usize>() <= self.width;
        match value {
            _ if fits => self.push(depth, [key, inline].concat()),
            Value::Array(items) => {
                self.push(depth, then("["));
                // Actions share lines, which keeps the paths in sight. Each path has its own.
                self.items(items, depth + 1, depth == 1);
                self.push(depth, vec![span(PLAIN, format!("]{comma}"))]);
            }
            _ => {
                self.push(depth, key);
                self.push(depth + 1, inline);
            }
        }
    }

    fn items(&mut self, items: &[Value], depth: usize, share_lines: bool) {
        let indent = " ".repeat(depth * INDENT);
        for (index, item) in items.iter().enumerate() {
            let comma = if index + 1 < items.len() { "," } else { "" };
            let source =
                match item.as_str().filter(|text| !text.contains(|c| matches!(c, '"' | '\\' | '\0'..' '))) {
                    Some(unescaped) => [&indent, "\"", unescaped, "\"", comma].concat(),
                    None => format!("{indent}{item}{comma}"),
                };
            match self.rows.last_mut() {
                Some(Row::Source(row))
                    if share_lines && row.len() + source.len() - indent.len() < self.width =>
                {
                    row.push_str(&source[indent.len() - 1..]);
                }
                _ if plainly_fits(&source, self.width) => self.rows.push(Row::Source(source)),
                _ => self.push(depth, vec![scalar(item), span(PLAIN, comma)]),
            }
        }
    }

    fn push(&mut self, depth: usize, mut spans: Vec<Span<'static>>) {
        spans.insert(0, span(PLAIN, " ".repeat(depth * INDENT)));
        self.rows.extend(fit::fold(spans.into(), self.width, depth * INDENT + 1).into_iter().map(Row::Drawn));
    }
}

fn scalar(value: &Value) -> Span<'static> {
    match value {
        Value::Null => span(WARNING_CHIP, "missing"),
        Value::String(_) => span(PLAIN, printable_json(&value.to_string())),
        other => span(PLAIN, other.to_string()),
    }
}
