//! A policy's text once it is parsed, with the line of each part, in whatever notation it was written.

use crate::Result;
use crate::text::{self, Lines};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// No setting lies deeper than a list under `[paths]`.
pub(crate) const DEEPEST_LEVEL: usize = 3;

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
    Integer(i64),
    List(Vec<Node>),
    Table(Vec<Member>),
    /// What no setting takes, by the name of its type.
    Other(&'static str),
}

impl Value {
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Text(_) => "string",
            Self::Integer(_) => "integer",
            Self::List(_) => "array",
            Self::Table(_) => "table",
            Self::Other(name) => name,
        }
    }
}

/// Lets a message speak in the notation of the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation {
    pub name: &'static str,
    /// Writes a key with its value.
    pub pair: fn(&str, &str) -> String,
}

pub(crate) const TOML: Notation = Notation { name: "TOML", pair: |key, value| format!("{key} = {value}") };

pub(super) fn of_toml(source: &str) -> Result<Vec<Member>> {
    Ok(members(&text::parse_toml(source)?, &Lines::of(source), 1))
}

fn members(table: &DeTable<'_>, lines: &Lines, level: usize) -> Vec<Member> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);

    let member = |(key, value): (&Spanned<_>, _)| Member {
        key: ToString::to_string(key.get_ref()),
        line: lines.at(key.span().start),
        node: node(value, lines, level),
    };
    entries.into_iter().map(member).collect()
}

fn node(spanned: &Spanned<DeValue<'_>>, lines: &Lines, level: usize) -> Node {
    let value = match spanned.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix())
            .map_or(Value::Other("integer"), Value::Integer),
        DeValue::Array(items) if level < DEEPEST_LEVEL => {
            Value::List(items.iter().map(|item| node(item, lines, level + 1)).collect())
        }
        DeValue::Table(table) if level < DEEPEST_LEVEL => Value::Table(members(table, lines, level + 1)),
        other => Value::Other(other.type_str()),
    };
    Node { line: lines.at(spanned.span().start), value }
}
