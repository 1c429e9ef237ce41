//! Rows of JSON: an object a line, objects over several lines, or arrays of objects.

use super::columns::{Columns, Item, Row};
use super::header::{is_comment, is_fence};
use crate::app::formats::stream::Stream;
use crate::text::decode::{MAX_INPUT_BYTES, zero_bytes};
use crate::text::tree::{self, Value};
use crate::{Error, Result};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::io::{BufRead, Read};

pub(super) fn read(
    mut stream: Stream<impl Read>,
    columns: &Columns,
    found: &mut dyn FnMut(Item),
) -> Result<()> {
    let (mut is_in_array, mut has_read_lines) = (false, false);
    while let Some(byte) = stream.peek(0)? {
        let (line, mut text) = (stream.line, String::new());
        match (byte, is_in_array) {
            (b' ' | b'\t' | b'\n' | b',', _) => stream.consume(1),
            // Among JSON lines, an array is one bad row.
            (b'[', false) | (b']', true) if !has_read_lines => {
                stream.consume(1);
                is_in_array = !is_in_array;
            }
            (_, true) => text = next_value(&mut stream).map_err(|error| error.on_line(line))?,
            (_, false) => {
                stream.append_line(&mut text, MAX_INPUT_BYTES)?;
                has_read_lines |= text.starts_with('{');
                // Any other unfinished line is a bad row at once, since a co-process waits for the answer.
                if text.trim_end() == "{" {
                    text = next_value(b"{".chain(&mut stream)).map_err(|error| error.on_line(line))?;
                }
            }
        }
        if !(text.is_empty() || is_comment(&text) || is_fence(&text)) {
            found(Item::Row(Row { line, values: values_in(&text, columns), looks_like_totals: false }));
        }
    }
    if is_in_array { Err(broken("its array is cut short").on_line(stream.line)) } else { Ok(()) }
}

/// After a slip in the syntax, no later row could be trusted.
fn next_value(source: impl Read) -> Result<String> {
    let mut limited = source.take(MAX_INPUT_BYTES as u64);
    match Box::<RawValue>::deserialize(&mut serde_json::Deserializer::from_reader(&mut limited)) {
        Ok(value) => Ok(value.get().to_owned()),
        Err(_) if limited.limit() == 0 => Err(broken("this row is over the limit of 1 MiB")),
        Err(error) => {
            Err(broken(if error.is_eof() { "it is cut short" } else { "this row has a slip in it" }))
        }
    }
}

fn broken(problem: &str) -> Error {
    Error::new(
        format!("the rest of the JSON is not read, since {problem}"),
        "fix it, then run the rest again",
    )
}

fn values_in(json: &str, columns: &Columns) -> Result<Vec<String>> {
    if json.contains('\0') {
        return Err(zero_bytes());
    }
    let example = r#"write it like {"user": "42"}"#;
    // Lines that were copied out of an array keep their commas.
    let row = tree::of_json(json.trim_end().trim_end_matches(','));
    let Value::Table(members) = row.map_err(|error| Error::new(error.first().message(), example))?.value
    else {
        return Err(Error::new("the row is not one JSON object", example));
    };

    let mut values = Vec::new();
    let positions = columns.positions(members.iter().map(|member| member.key.as_str()))?;
    for (name, position) in columns.names.iter().zip(positions) {
        match &members[position].node.value {
            Value::Text(text) => values.push(text.to_owned()),
            Value::Number(digits)
                if digits.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                values.push(digits.to_owned())
            }
            _ => {
                let message = format!("the value of {name} is neither a string nor a whole number");
                return Err(Error::new(message, "write it in quotes"));
            }
        }
    }
    Ok(values)
}
