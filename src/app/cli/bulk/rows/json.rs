//! Rows of JSON: an object a line, objects over several lines, or arrays of objects.

use super::columns::{Columns, not_utf8};
use super::lines::{BeforeWait, Lines, row_too_long};
use super::{Found, Remark, is_closing_fence, is_comment, skip_space};
use crate::text::MAX_INPUT_BYTES;
use crate::text::json::{self, Nesting};
use crate::{Error, Result};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value;
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Json {
    place: Place,
    /// The text of the current row.
    text: Vec<u8>,
    has_read_lines: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    BeforeElement,
    AfterElement,
}

impl Json {
    pub fn next(
        &mut self,
        lines: &mut Lines,
        columns: &mut Columns<'_>,
        before_wait: BeforeWait<'_>,
    ) -> Result<Option<Found>> {
        let next = skip_space(lines, before_wait)?;
        let mut found = Found::nothing(lines.number + 1);

        self.place = match (self.place, next) {
            (Place::Outside, None) => return Ok(None),
            // Among JSON lines, an array is one bad row.
            (Place::Outside, Some(b'[')) if !self.has_read_lines => Place::BeforeElement,
            (Place::Outside, Some(_)) => return self.read_line(found, lines, columns, before_wait).map(Some),
            (_, None) => return Err(broken("array is cut short").on_line(found.line)),
            (_, Some(b']')) => Place::Outside,
            (Place::AfterElement, Some(b',')) => Place::BeforeElement,
            (Place::AfterElement, Some(_)) => return Err(broken("array lacks a comma").on_line(found.line)),
            (Place::BeforeElement, Some(_)) => {
                self.text.clear();
                self.take_value(lines, found.line, before_wait)?;
                self.place = Place::AfterElement;

                let outcome = self.read_values(columns, &mut found);
                return Ok(Some(found.with_row(outcome)));
            }
        };
        lines.take(1);
        Ok(Some(found))
    }

    fn read_line(
        &mut self,
        mut found: Found,
        lines: &mut Lines,
        columns: &mut Columns<'_>,
        before_wait: BeforeWait<'_>,
    ) -> Result<Found> {
        let Some(line) = lines.next(before_wait)?.filter(|line| !is_closing_fence(line) && !is_comment(line))
        else {
            return Ok(found);
        };
        // Lines that were copied out of an array keep their commas.
        line.trim_ascii_end().strip_suffix(b",").unwrap_or(line).clone_into(&mut self.text);
        self.has_read_lines = true;

        // Any other unfinished line is a bad row at once, since a co-process waits for the answer.
        if self.text.trim_ascii() == b"{" {
            self.take_value(lines, found.line, before_wait)?;
        }
        let outcome = self.read_values(columns, &mut found);
        Ok(found.with_row(outcome))
    }

    /// Adds to `text` until it holds one value. After a slip in the syntax, no later row could be trusted.
    fn take_value(&mut self, lines: &mut Lines, line: usize, before_wait: BeforeWait<'_>) -> Result<()> {
        let mut nesting = Nesting::default();
        self.text.iter().for_each(|&byte| nesting.step(byte));

        loop {
            let chunk = lines.peek(1, before_wait)?;
            if chunk.is_empty() {
                return Err(broken("is cut short").on_line(line));
            }

            let end = value_end(chunk, &mut nesting);
            let length = end.unwrap_or(chunk.len());
            self.text.extend_from_slice(&chunk[..length]);
            lines.take(length);
            if self.text.len() > MAX_INPUT_BYTES {
                return Err(row_too_long(line));
            }
            if end.is_some() {
                break;
            }
        }

        let is_sound =
            serde_json::from_str::<serde::de::IgnoredAny>(&String::from_utf8_lossy(&self.text)).is_ok();
        if is_sound { Ok(()) } else { Err(broken("has a slip in this row").on_line(line)) }
    }

    fn read_values(&self, columns: &mut Columns<'_>, found: &mut Found) -> Result<()> {
        let text = String::from_utf8_lossy(&self.text);
        let is_utf8 = matches!(text, Cow::Borrowed(_));

        let mut parser = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
        let members = parser.deserialize_map(Members).and_then(|members| parser.end().map(|()| members));
        let (keys, mut values) = members.map_err(|_| self.not_an_object(is_utf8))?;

        for (place, position) in columns.positions(&keys)?.into_iter().enumerate() {
            let name = columns.names[place];
            columns.values[place] = match values[position].take() {
                Value::String(text) if !is_utf8 && !text.is_ascii() => return Err(not_utf8(name)),
                Value::String(text) => text,
                Value::Number(number) if !number.is_f64() => number.to_string(),
                _ => {
                    let message = format!("the value of {name} is neither a string nor a whole number");
                    return Err(Error::new(message, "write it in quotes"));
                }
            };
        }

        found.remark = (!is_utf8).then_some(Remark::LegacyCodePage);
        Ok(())
    }

    fn not_an_object(&self, is_utf8: bool) -> Error {
        let example = r#"write it like {"user": "42"}"#;
        if json::is_too_deep(&self.text) {
            Error::new(format!("the row {}", json::TOO_DEEP), example)
        } else if self.text.contains(&0) {
            crate::text::zero_bytes()
        } else if is_utf8 {
            Error::new("the row is not one JSON object", example)
        } else {
            Error::new("the row is not UTF-8; it may be in a legacy code page", "save the file as UTF-8")
        }
    }
}

/// Where the value ends in this chunk of it, if it does.
fn value_end(chunk: &[u8], nesting: &mut Nesting) -> Option<usize> {
    for (index, &byte) in chunk.iter().enumerate() {
        if nesting.is_closed() && matches!(byte, b',' | b']') {
            return Some(index);
        }

        nesting.step(byte);
        if nesting.is_closed() && byte == b'}' {
            return Some(index + 1);
        }
    }
    None
}

fn broken(problem: &str) -> Error {
    Error::new(format!("the JSON {problem}, so the rest is not read"), "mend it, then run the rest again")
}

/// An object's keys and values with repeats kept, which a map would silently drop.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = (Vec<String>, Vec<Value>);

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry::<String, Value>().transpose()).collect()
    }
}
