//! The rows of a CSV file, or of a table that a database's client prints.

use super::columns::{Columns, Item, Row};
use super::header::{self, Header, is_fence, is_rule};
use crate::app::formats::stream::Stream;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Finding, Result, text};
use csv::StringRecord;
use std::io::{self, Read};

/// A last row that starts so is a bad row.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "subtotal", "grand totals"];
/// These are also names, so they only draw a warning.
const PERHAPS_TOTALS: [&str; 9] =
    ["sum", "summe", "gesamt", "totaal", "totale", "count", "average", "合計", "итого"];

pub(super) fn read(
    stream: Stream<impl Read>,
    mut header: Header,
    columns: &Columns,
    found: &mut dyn FnMut(Item),
) -> Result<()> {
    let separator = header.separator;
    let lines = RecordLines {
        stream,
        separator,
        text: String::new(),
        sent: 0,
        first_line: 0,
        may_have_rules: true,
        is_ruled: false,
    };
    let (mut reader, mut record) = (header::reader(lines, separator), StringRecord::new());

    while reader.read_record(&mut record).map_err(failure)? {
        let lines = reader.get_mut();
        let (line, quotes) = (lines.first_line, check_quotes(&lines.text, &record, &header));
        lines.start_next_record();

        let mut remark = |finding: Finding| found(Item::Remark(finding.on_line(Some(line))));
        if record.len() > 1 && record.iter().all(|field| field.trim().is_empty()) {
            continue;
        }
        if record.len() > 1 && header.is_repeated_by(&record) {
            // Joined files each bring a header, and their columns may stand in another order.
            let positions =
                columns.positions(&record).map_err(|mismatch| Error::from(mismatch).on_line(line))?;
            header = Header { headings: record.clone(), positions, separator };
            remark(Finding::note("the header is repeated here, and is not taken as a row"));
            continue;
        }
        if header.labels(&record, &PERHAPS_TOTALS) {
            remark(totals_warning());
        }
        let values = quotes.and_then(|()| header.values_in(&record));
        found(Item::Row(Row { line, values, looks_like_totals: header.labels(&record, &TOTALS) }));
    }
    Ok(())
}

pub(crate) fn totals_warning() -> Finding {
    Finding::warning("this row looks like totals, but is taken as a row like any other")
        .fix("if it is totals, do not hand its credential out")
}

/// Gives `csv` one line at a time, and so knows the text that each record came from.
struct RecordLines<R> {
    stream: Stream<R>,
    separator: u8,
    text: String,
    /// How much of the text `csv` has taken.
    sent: usize,
    first_line: usize,
    /// A rule under the header means that later ones are no values either.
    may_have_rules: bool,
    is_ruled: bool,
}

impl<R: Read> RecordLines<R> {
    fn start_next_record(&mut self) {
        self.text.clear();
        (self.sent, self.may_have_rules) = (0, self.is_ruled);
    }

    fn read_first_line(&mut self) -> Result<()> {
        loop {
            self.text.clear();
            self.first_line = self.stream.line;
            if !self.stream.append_line(&mut self.text, MAX_INPUT_BYTES)? {
                return Ok(());
            }
            let line = self.text.trim_ascii();
            let is_rule = self.may_have_rules && is_rule(line);
            self.is_ruled |= is_rule;

            // DOS ends a file with Ctrl-Z.
            if !(is_rule || matches!(line, "" | "\x1a") || is_fence(line) || is_row_count(line)) {
                break;
            }
        }
        if self.text.contains('"') {
            self.text = header::without_padding_at_quotes(&self.text, self.separator);
        }
        Ok(())
    }
}

impl<R: Read> Read for RecordLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.is_empty() {
            self.read_first_line().map_err(io::Error::other)?;
        } else if self.sent == self.text.len() {
            self.stream.append_line(&mut self.text, MAX_INPUT_BYTES).map_err(io::Error::other)?;
        }
        let count = (&self.text.as_bytes()[self.sent..]).read(buffer)?;
        self.sent += count;
        Ok(count)
    }
}

fn failure(error: csv::Error) -> Error {
    let own = if let csv::ErrorKind::Io(cause) = error.into_kind() { cause.downcast().ok() } else { None };
    own.unwrap_or_else(|| Error::new("this table cannot be read", "save it as CSV, with commas"))
}

/// `csv` reads on past a stray quote, which can join two people's rows.
fn check_quotes(text: &str, record: &StringRecord, header: &Header) -> Result<()> {
    if !text.contains('"') {
        return Ok(());
    }
    let separator = char::from(header.separator);
    let is_well_formed = record.iter().try_fold(text, |rest, field| {
        let quoted = format!("\"{}\"", field.replace('"', "\"\""));
        let after = rest.strip_prefix(if rest.starts_with('"') { &quoted } else { field })?;
        Some(after.strip_prefix(separator).unwrap_or(after))
    });

    let (lines, width) = (text.lines().count(), header.headings.len());
    let each_looks_like_a_row = width > 1 && text.lines().all(|line| line.split(separator).count() == width);
    match is_well_formed {
        None if lines > 1 => Err(Error::new(
            format!("a quote opens here and is not closed, so nothing is minted for {lines} lines"),
            "close it, then run these lines again",
        )),
        None => Err(misplaced_quote()),
        Some(_) if lines > 1 && each_looks_like_a_row => Err(Error::new(
            "quotes join several lines into this row, though each looks like a row",
            "if they are rows, remove the quotes; if they are one value, take out its line breaks",
        )),
        Some(_) => Ok(()),
    }
}

impl Header {
    fn is_repeated_by(&self, record: &StringRecord) -> bool {
        let sorted = |fields: &StringRecord| {
            let mut lower: Vec<String> = fields.iter().map(|field| field.trim().to_lowercase()).collect();
            lower.sort();
            lower
        };
        let needed = self.headings[self.positions[0]].trim();
        record.iter().any(|field| field.trim().eq_ignore_ascii_case(needed))
            && sorted(record) == sorted(&self.headings)
    }

    /// Whether the first filled field, or one that a variable takes, is one of the labels.
    fn labels(&self, record: &StringRecord, labels: &[&str]) -> bool {
        let first = record.iter().find(|field| !field.trim().is_empty());
        first.into_iter().chain(self.positions.iter().filter_map(|&position| record.get(position))).any(
            |field| {
                let word = field.split(':').next().unwrap_or(field).trim();
                labels.iter().any(|label| word.eq_ignore_ascii_case(label))
            },
        )
    }

    fn values_in(&self, record: &StringRecord) -> Result<Vec<String>> {
        let (own, wanted) = (record.len(), self.headings.len());
        if own != wanted {
            let message = format!("the row has {}, but the header has {wanted}", text::count(own, "field"));
            return Err(Error::new(
                message,
                "give every column, and put quotes around a value that holds the separator",
            ));
        }
        if self.is_repeated_by(record) {
            return Err(Error::new(
                "the row is the same as the header",
                "remove the line; if it is a real value, give it as JSON",
            ));
        }

        let mut values = Vec::with_capacity(self.positions.len());
        for &position in &self.positions {
            // Spaces are padding only where the heading has them too.
            let is_padded = self.headings[position].trim() != &self.headings[position];
            let value = if is_padded { record[position].trim_matches(' ') } else { &record[position] };
            if value.ends_with('"') && value.matches('"').count() == 1 {
                return Err(misplaced_quote());
            }
            values.push(value.to_owned());
        }
        Ok(values)
    }
}

fn misplaced_quote() -> Error {
    Error::new(
        "the row has a quote in the wrong place",
        "put the whole field in quotes, and double each quote inside it",
    )
}

/// `(3 rows)`, `(3 rows affected)` or `3 rows in set (0.00 sec)`.
fn is_row_count(line: &str) -> bool {
    let from_number = line.trim_start_matches('(');
    let words = from_number.trim_start_matches(|c: char| c.is_ascii_digit());
    let after = words.strip_prefix(" rows").or(words.strip_prefix(" row")).filter(|_| words != from_number);
    after.is_some_and(|after| {
        [")", " affected)", " in set", " selected"].iter().any(|end| after.starts_with(end))
    })
}
