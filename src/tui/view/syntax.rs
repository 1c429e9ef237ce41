//! Colours for the preview: the claims as JSON, and any line of TOML, shell or code.

use super::fit;
use super::theme::{ACCENT, BAD, FAINT, PLAIN, STRONG, span};
use crate::policy::{spell_out, spell_short};
use crate::text::{printable, printable_json, to_the_minute};
use ratatui::text::{Line, Span};
use serde_json::{Map, Value};

const INDENT: usize = 2;

/// Comments faint, strings bold, and the name before `=` or `:` in the accent.
pub(super) fn highlight(source: &str) -> Line<'static> {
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
            Some('"' | '\'') => STRONG,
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

pub(super) fn code(source: &str, width: usize) -> Vec<Line<'static>> {
    source.lines().flat_map(|line| fit::fold(highlight(line), width, 2 * INDENT)).collect()
}

/// The claims as JSON, with the times explained. `null` stands for a claim that is still missing.
pub(super) fn claims(claims: &Map<String, Value>, width: usize) -> Vec<Line<'static>> {
    let mut json = Json { lines: vec!["{".into()], width };
    json.members(claims, 1);
    json.lines.push("}".into());
    let time = |name| claims.get(name).and_then(Value::as_i64).unwrap_or_default();
    let lifetime = (time("exp") - time("iat")).unsigned_abs();
    let words = Some(spell_out(lifetime)).filter(|words| words.len() < 14).unwrap_or(spell_short(lifetime));
    let notes = [
        format!("  now, {} UTC", to_the_minute(time("iat")).get(11..).unwrap_or_default()),
        format!("   in {words}"),
    ];
    let times = json.lines.len() - 3;
    json.lines[times..].iter_mut().zip(notes).for_each(|(line, note)| line.push_span(span(FAINT, note)));
    json.lines
}

struct Json {
    lines: Vec<Line<'static>>,
    width: usize,
}

impl Json {
    fn members(&mut self, members: &Map<String, Value>, depth: usize) {
        for (index, (name, value)) in members.iter().enumerate() {
            let key = vec![span(ACCENT, format!("\"{name}\"")), span(PLAIN, ": ")];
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
        for (index, item) in items.iter().enumerate() {
            let spans = [scalar(item), span(PLAIN, if index + 1 < items.len() { "," } else { "" })];
            match self.lines.last_mut() {
                Some(line)
                    if share_lines && index > 0 && line.width() + spans[0].width() + 2 <= self.width =>
                {
                    line.spans.extend(std::iter::once(span(PLAIN, " ")).chain(spans));
                }
                _ => self.push(depth, spans.into()),
            }
        }
    }

    fn push(&mut self, depth: usize, mut spans: Vec<Span<'static>>) {
        spans.insert(0, span(PLAIN, " ".repeat(depth * INDENT)));
        self.lines.extend(fit::fold(spans.into(), self.width, depth * INDENT + 1));
    }
}

fn scalar(value: &Value) -> Span<'static> {
    match value {
        Value::Null => span(BAD.bold(), "missing"),
        Value::String(_) => span(STRONG, printable_json(&value.to_string())),
        other => span(PLAIN, other.to_string()),
    }
}
