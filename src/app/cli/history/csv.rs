//! The history as CSV. A spreadsheet must take no cell for a formula, and no ID for a number.

use crate::text::printable;
use serde_json::Value;

/// Each is the name of a member of `history --json`.
const COLUMNS: [&str; 25] = [
    "time",
    "expiration",
    "active",
    "revoked",
    "for",
    "user",
    "host",
    "ciRun",
    "how",
    "to",
    "also",
    "name",
    "modified",
    "bucket",
    "scope",
    "actions",
    "prefixes",
    "objects",
    "count",
    "fingerprint",
    "parentAccessKeyId",
    "revocable",
    "profile",
    "accountId",
    "via",
];
/// Some spreadsheets take the full-width forms too.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

pub(super) fn header() -> String {
    COLUMNS.join(",") + "\r\n"
}

pub(super) fn row(entry: &Value) -> String {
    COLUMNS.map(|name| cell(&entry[name])).join(",") + "\r\n"
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(_) | Value::Number(_) => value.to_string(),
        Value::String(text) => text_cell(text),
        // As JSON, since a path may hold any separator.
        Value::Array(_) | Value::Object(_) => text_cell(&value.to_string()),
    }
}

fn text_cell(text: &str) -> String {
    let text = printable(text);
    let is_formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(FORMULA_STARTS);
    let is_number = text.parse::<f64>().is_ok() && text.contains(|c: char| c.is_ascii_digit());

    // Where the list separator is a semicolon, a cell begins after each.
    let parts = text
        .split(';')
        .map(|part| if is_number || is_formula(part) { format!("'{part}") } else { part.to_owned() });
    format!("\"{}\"", parts.collect::<Vec<_>>().join(";").replace('"', "\"\""))
}
