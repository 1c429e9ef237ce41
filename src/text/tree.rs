//! TOML and JSON as one kind of tree, with the line of each part. A member that is given twice is there twice.
//!
//! No error quotes the text: a key file that is given by mistake has a secret in it.

use crate::error::{Error, Result};
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(crate) const NULL: &str = "null";

pub(crate) struct Member {
    pub key: String,
    pub line: usize,
    pub node: Node,
}

pub(crate) struct Node {
    pub line: usize,
    pub value: Value,
}

pub(crate) enum Value {
    Text(String),
    /// In decimal digits. JSON's are as they were written.
    Number(String),
    List(Vec<Node>),
    Table(Vec<Member>),
    Boolean(bool),
    /// Anything else, by the name of its type.
    Other(&'static str),
}

impl Value {
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Text(_) => "string",
            Self::Number(_) => "number",
            Self::List(_) => "array",
            Self::Table(_) => "table",
            Self::Boolean(_) => "boolean",
            Self::Other(name) => name,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// Cloudflare's SDKs type the TTL as a float, and so write `900.0`.
    pub fn as_integer(&self) -> Option<i64> {
        let Self::Number(digits) = self else { return None };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
    }

    /// The first member that any table in here has twice. Parsers differ on which of the two counts.
    pub fn repeated_member(&self) -> Option<&Member> {
        match self {
            Self::List(items) => items.iter().find_map(|item| item.value.repeated_member()),
            Self::Table(members) => {
                let mut seen = std::collections::HashSet::new();
                let own = members.iter().find(|member| !seen.insert(&member.key));
                own.or_else(|| members.iter().find_map(|member| member.node.value.repeated_member()))
            }
            _ => None,
        }
    }
}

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

pub(crate) fn parse_toml(text: &str) -> Result<Spanned<DeTable<'_>>> {
    // Some editors draw these as line breaks, so a comment could hide a line that looks alive.
    if let Some(offset) = text.find(['\u{85}', '\u{2028}', '\u{2029}']) {
        let help = r"use an ordinary line break; inside a string, write an escape such as \u2028";
        return Err(Error::new("a Unicode line separator", help).on_line(Lines::of(text).at(offset)));
    }
    DeTable::parse(text).map_err(|error| {
        let message = format!("invalid TOML: {}", error.message());
        let help = "write key = \"value\" or key = [\"a\", \"b\"], with straight quotes";
        syntax_error(text, error.span().unwrap_or_default().start, message, help)
    })
}

pub(crate) fn of_toml(text: &str) -> Result<Vec<Member>> {
    Ok(toml_members(parse_toml(text)?.get_ref(), &Lines::of(text)))
}

/// Comments and trailing commas pass, as in `wrangler.jsonc`.
pub(crate) fn of_json(text: &str) -> Result<Node> {
    let options = jsonc_parser::ParseOptions {
        allow_missing_commas: false,
        allow_extended_string_escapes: false,
        ..Default::default()
    };
    let help = "copy all of it, with straight quotes and a comma between members";
    let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &options).map_err(|error| {
        let message = format!("invalid JSON: {}", error.kind().to_string().to_lowercase());
        syntax_error(text, error.range().start, message, help)
    })?;
    Ok(json_node(parsed.value.ok_or_else(|| Error::new("the JSON holds no value", help))?, &Lines::of(text)))
}

/// A curly quote or a no-break space looks like the right character, so one at the place is named.
fn syntax_error(text: &str, offset: usize, mut message: String, help: &str) -> Error {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let mut around = after.chars().take(1).chain(before.chars().next_back());
    if let Some(character) = around.find(|character| !character.is_ascii()) {
        let name = match character {
            '‘'..='‟' => "curly quotes",
            _ if character.is_whitespace() => "a no-break space",
            _ => "the character",
        };
        message += &format!(", at {name} (U+{:04X})", u32::from(character));
    }
    Error::new(message, help).on_line(Lines::of(text).at(offset))
}

fn toml_members(table: &DeTable<'_>, lines: &Lines) -> Vec<Member> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);

    let member = |(key, value): (&Spanned<_>, _)| Member {
        key: ToString::to_string(key.get_ref()),
        line: lines.at(key.span().start),
        node: toml_node(value, lines),
    };
    entries.into_iter().map(member).collect()
}

fn toml_node(spanned: &Spanned<DeValue<'_>>, lines: &Lines) -> Node {
    let value = match spanned.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix())
            .map_or(Value::Other("integer"), |number| Value::Number(number.to_string())),
        DeValue::Array(items) => Value::List(items.iter().map(|item| toml_node(item, lines)).collect()),
        DeValue::Table(table) => Value::Table(toml_members(table, lines)),
        DeValue::Boolean(value) => Value::Boolean(*value),
        other => Value::Other(other.type_str()),
    };
    Node { line: lines.at(spanned.span().start), value }
}

fn json_node(parsed: ast::Value<'_>, lines: &Lines) -> Node {
    let member = |member: ast::ObjectProp<'_>| Member {
        line: lines.at(member.start()),
        key: member.name.into_string(),
        node: json_node(member.value, lines),
    };
    let line = lines.at(parsed.start());
    let value = match parsed {
        ast::Value::StringLit(text) => Value::Text(text.value.into_owned()),
        ast::Value::NumberLit(number) => Value::Number(number.value.to_owned()),
        ast::Value::Array(list) => {
            Value::List(list.elements.into_iter().map(|item| json_node(item, lines)).collect())
        }
        ast::Value::Object(object) => Value::Table(object.properties.into_iter().map(member).collect()),
        ast::Value::BooleanLit(literal) => Value::Boolean(literal.value),
        ast::Value::NullKeyword(_) => Value::Other(NULL),
    };
    Node { line, value }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_found_at_any_depth_and_in_any_spelling() {
        let has_repeat = |json| of_json(json).unwrap().value.repeated_member().is_some();
        assert!(!has_repeat(r#"{"a": [1, -1, 0.5, null, true, {"a": "a"}], "b": {}}"#));
        assert!(has_repeat(r#"{"a": [{"b": 1, "\u0062": 2}]}"#));
    }
}
