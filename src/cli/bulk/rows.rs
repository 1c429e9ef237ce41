//! Rows of variables, from CSV with a header or from JSON Lines. Values stay text.

use super::csv::Record;
use super::lines::{BeforeWait, Lines, row_too_long};
use crate::text::{self, MAX_INPUT_BYTES};
use crate::{Error, Result};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value;

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];

pub(super) struct Row {
    /// Counted from 1, without the header and blank rows: also its line in the output.
    pub number: usize,
    /// Where it starts in the input.
    pub line: usize,
    pub problem: Option<Error>,
}

enum Layout {
    /// No line has been seen yet, but for a spreadsheet's `sep=` line.
    Unknown {
        delimiter: Option<u8>,
    },
    Json,
    Csv {
        record: Box<Record>,
        header_length: usize,
        positions: Vec<usize>,
    },
}

/// The variables that the rows fill, and their values in the current row.
struct Cells<'a> {
    names: Vec<&'a str>,
    /// Given by `--var`, so a column of that name would be silently ignored.
    fixed: Vec<&'a str>,
    values: Vec<String>,
}

pub(super) struct Rows<'a> {
    lines: Lines,
    layout: Layout,
    cells: Cells<'a>,
    count: usize,
    /// Whether a Markdown fence opened the input, so that the closing one is no row.
    is_fenced: bool,
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines, names: Vec<&'a str>, fixed: Vec<&'a str>) -> Self {
        let cells = Cells { values: vec![String::new(); names.len()], names, fixed };
        Self { lines, layout: Layout::Unknown { delimiter: None }, cells, count: 0, is_fenced: false }
    }

    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.cells.names.iter().copied().zip(self.cells.values.iter().map(String::as_str))
    }

    /// An error here ends the run. One that spoils a single row is in that row.
    pub fn next(&mut self, before_wait: BeforeWait<'_>) -> Result<Option<Row>> {
        loop {
            let line_number = self.lines.number + 1;
            let Some(line) = self.lines.next(before_wait)? else { return Ok(None) };
            if line.trim_ascii().is_empty() {
                continue;
            }
            let is_first = matches!(self.layout, Layout::Unknown { .. });
            if line.starts_with(b"```") && (is_first || self.is_fenced) {
                self.is_fenced = true;
                continue;
            }
            if is_first && line.trim_ascii_start().starts_with(b"{") {
                self.layout = Layout::Json;
            }
            let outcome = match &mut self.layout {
                Layout::Json => self.cells.read_json(line),
                Layout::Unknown { delimiter } => {
                    let (declared, first) = (*delimiter, line.to_vec());
                    self.layout = self
                        .read_header(first, declared, before_wait)
                        .map_err(|error| error.on_line(line_number))?;
                    continue;
                }
                Layout::Csv { record, header_length, positions } => {
                    record.clear();
                    let mut is_whole = record.feed(line);
                    while !is_whole && let Some(more) = self.lines.next(before_wait)? {
                        is_whole = record.feed(more);
                        if record.size() > MAX_INPUT_BYTES {
                            return Err(row_too_long(line_number));
                        }
                    }
                    if is_whole
                        && record.field_count() > 1
                        && record.fields().all(|field| field.trim_ascii().is_empty())
                    {
                        continue;
                    }
                    self.cells.read_record(record, is_whole, *header_length, positions)
                }
            };
            self.count += 1;
            return Ok(Some(Row { number: self.count, line: line_number, problem: outcome.err() }));
        }
    }

    fn read_header(
        &mut self,
        mut text: Vec<u8>,
        declared: Option<u8>,
        before_wait: BeforeWait<'_>,
    ) -> Result<Layout> {
        match text.trim_ascii_start() {
            [b's', b'e', b'p', b'=', delimiter] => {
                return Ok(Layout::Unknown { delimiter: Some(*delimiter) });
            }
            blank if blank.iter().all(|byte| DELIMITERS.contains(byte)) => {
                return Ok(Layout::Unknown { delimiter: declared });
            }
            [b'[', ..] => {
                return Err(Error::new(
                    "this is a JSON array, not JSON Lines",
                    "write one object a line: jq -c '.[]'",
                ));
            }
            [b'P', b'K', 3, 4, ..] => {
                return Err(Error::new("this is a spreadsheet or a zip file", "save it as CSV"));
            }
            other if other.contains(&0) => return Err(text::zero_bytes()),
            _ => {}
        }
        let quotes = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'"').count();
        // A heading may hold a line break.
        let mut is_open = quotes(&text) % 2 == 1;
        while is_open
            && text.len() <= MAX_INPUT_BYTES
            && let Some(more) = self.lines.next(before_wait)?
        {
            is_open ^= quotes(more) % 2 == 1;
            text.push(b' ');
            text.extend(more);
        }
        let split = |delimiter| {
            let mut record = Record::new(delimiter);
            record.feed(&text);
            let headings: Vec<String> =
                record.fields().map(|field| String::from_utf8_lossy(field).into_owned()).collect();
            (self.cells.positions(&headings), headings.len(), delimiter)
        };
        let candidates = declared.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
        // Reversed, so that the comma wins a tie.
        let best = candidates
            .into_iter()
            .rev()
            .map(split)
            .max_by_key(|(positions, length, _)| (positions.is_ok(), *length));
        let (positions, header_length, delimiter) = best.expect("there is always a delimiter to try");
        Ok(Layout::Csv { record: Box::new(Record::new(delimiter)), header_length, positions: positions? })
    }
}

impl Cells<'_> {
    /// Where each variable stands among these headings or keys.
    fn positions(&self, headings: &[String]) -> Result<Vec<usize>> {
        let is_variable = |heading: &str| self.names.contains(&heading) || self.fixed.contains(&heading);
        // Letter case is ignored, unless it is what tells two variables apart.
        let means = |heading: &str, name: &str| {
            heading == name || (heading.eq_ignore_ascii_case(name) && !is_variable(heading))
        };
        let found = |name: &str| {
            (0..headings.len()).filter(|&index| means(headings[index].trim(), name)).collect::<Vec<_>>()
        };
        if let Some(name) = self.fixed.iter().find(|name| !found(name).is_empty()) {
            return Err(Error::new(format!("{name} is given both here and by --var"), "keep one"));
        }
        let position = |name: &&str| match found(name)[..] {
            [only] => Ok(only),
            [] => Err(Error::new(
                format!("no column or key is named {name}, which the policy needs"),
                format!(
                    "name it in each JSON object or in the CSV's first line, with no title above; or give --var {name}=VALUE"
                ),
            )),
            _ => Err(Error::new(format!("{name} is given twice"), "keep one")),
        };
        self.names.iter().map(position).collect()
    }

    fn read_record(
        &mut self,
        record: &Record,
        is_whole: bool,
        header_length: usize,
        positions: &[usize],
    ) -> Result<()> {
        if !is_whole {
            return Err(Error::new(
                "a quote opens here and takes in the rest of the file",
                "close it, then run the rest again",
            ));
        }
        if record.field_count() > header_length {
            let message =
                format!("the row has {} fields, but the header has {header_length}", record.field_count());
            return Err(Error::new(message, "put quotes around a value that holds the separator"));
        }
        for ((name, value), &position) in self.names.iter().zip(&mut self.values).zip(positions) {
            let not_utf8 = |_| {
                Error::new(
                    format!("the value of {name} is not UTF-8; it may be in a legacy code page"),
                    "save as CSV UTF-8",
                )
            };
            let field = str::from_utf8(record.field(position).unwrap_or_default()).map_err(not_utf8)?;
            // Trimmed, it could name another user's folder; kept, it names one that nobody meant.
            if field.trim() != field && !field.trim().is_empty() {
                return Err(Error::new(format!("the value of {name} has a space at one end"), "remove it"));
            }
            field.clone_into(value);
        }
        Ok(())
    }

    fn read_json(&mut self, line: &[u8]) -> Result<()> {
        let mut parser = serde_json::Deserializer::from_slice(line);
        let (keys, mut values) = parser
            .deserialize_map(Members)
            .and_then(|members| parser.end().map(|()| members))
            .map_err(|_| {
                let is_deep = text::json::is_too_deep(line);
                let problem =
                    if is_deep { "is nested more than 128 levels deep" } else { "is not one JSON object" };
                Error::new(format!("the row {problem}"), r#"write it like {"user": "42"}"#)
            })?;
        for (index, position) in self.positions(&keys)?.into_iter().enumerate() {
            self.values[index] = match values[position].take() {
                Value::String(text) => text,
                Value::Number(number) if !number.is_f64() => number.to_string(),
                _ => {
                    let message =
                        format!("the value of {} is neither a string nor a whole number", self.names[index]);
                    return Err(Error::new(message, "write it in quotes"));
                }
            };
        }
        Ok(())
    }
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
