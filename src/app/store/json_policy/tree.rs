//! JSON text to the reader's tree, with every line and every repeated member kept.

use crate::policy::file::tree::{DEEPEST_LEVEL, Member, Node, Value};
use crate::text::Lines;
use crate::{Error, Result};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

pub(super) const NULL: &str = "null";
/// An IAM policy keeps its names one level further down.
const DEEPEST: usize = DEEPEST_LEVEL + 1;

pub(super) fn of_json(source: &str) -> Result<Vec<Member>> {
    let text = Text { source, lines: Lines::of(source) };
    text.members(source, 1)
}

struct Text<'a> {
    source: &'a str,
    lines: Lines,
}

impl<'a> Text<'a> {
    fn members(&self, object: &'a str, level: usize) -> Result<Vec<Member>> {
        let Pairs(pairs) = self.parse(object)?;

        let member = |(key, value): (&'a RawValue, &'a RawValue)| {
            let node = self.node(value.get(), level)?;
            Ok(Member { key: self.parse(key.get())?, line: self.line_of(key.get()), node })
        };
        pairs.into_iter().map(member).collect()
    }

    /// `part` is one whole value, so its first byte tells its type.
    fn node(&self, part: &'a str, level: usize) -> Result<Node> {
        let value = match part.bytes().next() {
            Some(b'"') => Value::Text(self.parse(part)?),
            Some(b'{') if level < DEEPEST => Value::Table(self.members(part, level + 1)?),
            Some(b'[') if level < DEEPEST => {
                let items: Vec<&RawValue> = self.parse(part)?;
                Value::List(
                    items.into_iter().map(|item| self.node(item.get(), level + 1)).collect::<Result<_>>()?,
                )
            }
            Some(b'{') => Value::Other("object"),
            Some(b'[') => Value::Other("array"),
            Some(b't' | b'f') => Value::Other("boolean"),
            Some(b'n') => Value::Other(NULL),
            _ => number(part),
        };
        Ok(Node { line: self.line_of(part), value })
    }

    fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|error| {
            let line = self.line_of(part) + error.line().saturating_sub(1);
            self.explain(&error, line).on_line(line)
        })
    }

    /// The line itself is never shown: it may hold a secret.
    fn explain(&self, error: &serde_json::Error, line: usize) -> Error {
        let text = self.source.lines().nth(line - 1).unwrap_or_default();
        let place = format!(" at line {} column {}", error.line(), error.column());

        match error.classify() {
            Category::Eof => Error::new("the JSON is cut short", "copy all of it, up to its last }"),
            _ if text.contains(['“', '”']) => {
                Error::new("curly quotes, as a word processor writes them", "use straight quotes: \"")
            }
            _ if text.contains('\u{a0}') => {
                Error::new("a no-break space outside a string", "replace it with an ordinary space")
            }
            _ => Error::new(
                format!("invalid JSON: {}", error.to_string().trim_end_matches(&place)),
                "write one object, with double quotes, no comments and no comma before a closing bracket",
            ),
        }
    }

    /// Every part is a slice of the source.
    fn line_of(&self, part: &str) -> usize {
        self.lines.at(part.as_ptr().addr() - self.source.as_ptr().addr())
    }
}

/// Cloudflare's SDKs type the TTL as a float, and so write `900.0`.
fn number(digits: &str) -> Value {
    let whole = match digits.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => digits,
    };
    whole.parse().map_or(Value::Other("number"), Value::Integer)
}

struct Pairs<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Pairs<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Pairs<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(pair) = members.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}
