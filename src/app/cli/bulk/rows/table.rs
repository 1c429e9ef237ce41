//! The rows of a CSV file, or of a table that a database's client prints.

use super::columns::{Columns, not_utf8};
use super::header::{Header, is_rule};
use super::lines::{BeforeWait, Lines, row_too_long};
use super::record::{Fed, Record};
use super::{Found, Remark, is_closing_fence};
use crate::text::{self, MAX_INPUT_BYTES};
use crate::{Error, Result};
use std::time::Duration;

/// A last row that starts so is a bad row.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "subtotal", "grand totals"];
/// These are also names, so they only draw a warning.
const PERHAPS_TOTALS: [&str; 9] =
    ["sum", "summe", "gesamt", "totaal", "totale", "count", "average", "合計", "итого"];
/// How long to wait for what follows a row of totals.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Table {
    record: Record,
    headings: Vec<String>,
    positions: Vec<usize>,
    /// For each variable, whether its heading has spaces around it, so that its values have them too.
    is_padded: Vec<bool>,
    /// A rule stands under the header, so later ones are no values either.
    is_ruled: bool,
    has_rows: bool,
    /// The line that ended a broken record. It may be a whole row itself.
    reread: Option<Vec<u8>>,
}

impl Table {
    pub fn new(Header { record, positions, .. }: Header) -> Self {
        let has_space = |position: &usize| {
            let heading = record.field(*position);
            !heading.is_quoted && heading.bytes.trim_ascii() != heading.bytes
        };
        let is_padded = positions.iter().map(has_space).collect();
        Self {
            headings: record.headings(),
            record,
            positions,
            is_padded,
            is_ruled: false,
            has_rows: false,
            reread: None,
        }
    }

    pub fn next(
        &mut self,
        lines: &mut Lines,
        columns: &mut Columns<'_>,
        before_wait: BeforeWait<'_>,
    ) -> Result<Option<Found>> {
        let was_reread = self.reread.is_some();
        let fed = match self.reread.take() {
            Some(line) => self.record.start(&line),
            None => match lines.next(before_wait)? {
                None => return Ok(None),
                Some(line) if self.passes_over(line) => return Ok(Some(Found::nothing(lines.number))),
                Some(line) => self.record.start(line),
            },
        };

        let found = Found::nothing(lines.number);
        let problem = match fed {
            Fed::Whole if was_reread && self.has_bare_quote() => Some(misplaced_quote()),
            Fed::Whole => None,
            Fed::Broken => Some(misplaced_quote()),
            Fed::Open => self.finish_record(lines, found.line, before_wait)?,
        };
        if let Some(problem) = problem {
            return Ok(Some(found.with_row(Err(problem))));
        }

        if self.record.width() > 1 && self.record.filled_fields().next().is_none() {
            return Ok(Some(found));
        }
        self.has_rows = true;
        self.judge(found, lines, columns).map(Some)
    }

    fn passes_over(&mut self, line: &[u8]) -> bool {
        let line = line.trim_ascii();
        if (self.is_ruled || !self.has_rows) && is_rule(line) {
            self.is_ruled = true;
            return true;
        }
        // DOS ends a file with Ctrl-Z.
        matches!(line, b"" | b"\x1a") || is_closing_fence(line) || is_row_count(line)
    }

    /// Reads the further lines of a record, and returns what is wrong with it.
    fn finish_record(
        &mut self,
        lines: &mut Lines,
        first_line: usize,
        before_wait: BeforeWait<'_>,
    ) -> Result<Option<Error>> {
        let (delimiter, width) = (self.record.delimiter, self.headings.len());
        let mut all_look_like_rows = width > 1 && self.record.open_line_fields() == width;

        while let Some(line) = lines.next(before_wait)? {
            all_look_like_rows &= line.split(|&byte| byte == delimiter).count() == width;
            match self.record.go_on(line) {
                _ if self.record.size() > MAX_INPUT_BYTES => return Err(row_too_long(first_line)),
                Fed::Open => {}
                Fed::Whole => return Ok(all_look_like_rows.then(joined_lines)),
                Fed::Broken => {
                    self.reread = Some(line.to_vec());
                    let message = format!(
                        "a quote opens here and is not closed, so nothing is minted before line {}",
                        lines.number
                    );
                    return Ok(Some(Error::new(message, "close it, then run these lines again")));
                }
            }
        }
        Ok(Some(Error::new(
            "a quote opens here and takes in the rest of the file",
            "close it, then run the rest again",
        )))
    }

    fn has_bare_quote(&self) -> bool {
        (0..self.record.width())
            .map(|index| self.record.field(index))
            .any(|field| !field.is_quoted && field.bytes.contains(&b'"'))
    }

    /// Tells a row from a repeated header and from totals.
    fn judge(&mut self, mut found: Found, lines: &mut Lines, columns: &mut Columns<'_>) -> Result<Found> {
        if let Some(headings) = self.repeated_header() {
            if headings.len() == 1 {
                let help = "remove the line; if it is a real value, give it as JSON";
                return Ok(found.with_row(Err(Error::new("the row is the same as the header", help))));
            }

            self.positions =
                columns.positions(&headings).map_err(|mismatch| Error::from(mismatch).on_line(found.line))?;
            self.headings = headings;
            found.remark = Some(Remark::RepeatedHeader);
            return Ok(found);
        }

        let is_totals = self.is_labelled(&TOTALS);
        if is_totals && lines.is_at_end(PATIENCE)? {
            let help = "remove it; if it is a real row, move it up";
            return Ok(found.with_row(Err(Error::new("the last row looks like totals", help))));
        }
        if is_totals || self.is_labelled(&PERHAPS_TOTALS) {
            found.remark = Some(Remark::PerhapsTotals);
        }
        Ok(found.with_row(self.read_values(columns)))
    }

    /// Joined files each bring a header, and their columns may stand in another order.
    fn repeated_header(&self) -> Option<Vec<String>> {
        let needed = self.headings[self.positions[0]].as_bytes();
        let is_needed = |field: &[u8]| {
            field
                .strip_prefix("\u{feff}".as_bytes())
                .unwrap_or(field)
                .split(|&byte| byte == b'"')
                .any(|part| part.eq_ignore_ascii_case(needed))
        };
        if self.record.width() != self.headings.len() || !self.record.trimmed_fields().any(is_needed) {
            return None;
        }

        let sorted = |headings: &[String]| {
            let mut lower: Vec<String> = headings.iter().map(|heading| heading.to_lowercase()).collect();
            lower.sort();
            lower
        };
        Some(self.record.headings()).filter(|own| sorted(own) == sorted(&self.headings))
    }

    /// Whether the first filled field, or one that a variable takes, is one of the labels.
    fn is_labelled(&self, labels: &[&str]) -> bool {
        let within = self.positions.iter().filter(|&&position| position < self.record.width());
        let needed = within.map(|&position| self.record.field(position).bytes);

        // Most fields are IDs, which this spares the search.
        let may_be_word = |field: &&[u8]| !field.first().is_some_and(u8::is_ascii_digit);
        self.record.filled_fields().take(1).chain(needed).filter(may_be_word).any(|field| {
            let word = field.split(|&byte| byte == b':').next().unwrap_or(field).trim_ascii();
            labels.iter().any(|label| word.eq_ignore_ascii_case(label.as_bytes()))
        })
    }

    fn read_values(&self, columns: &mut Columns<'_>) -> Result<()> {
        let (own, wanted) = (self.record.width(), self.headings.len());
        if own != wanted {
            let help = if own > wanted {
                "put quotes around a value that holds the separator"
            } else {
                "give every column, even an empty one"
            };
            return Err(Error::new(
                format!("the row has {}, but the header has {wanted}", text::count(own, "field")),
                help,
            ));
        }

        for (place, &position) in self.positions.iter().enumerate() {
            let (name, field) = (columns.names[place], self.record.field(position));
            let mut value = str::from_utf8(field.bytes).map_err(|_| not_utf8(name))?;
            if self.is_padded[place] && !field.is_quoted {
                value = value.trim_matches(' ');
            }

            // Trimmed, it could name another user's folder; kept, it names one that nobody meant.
            if value.trim() != value && !value.trim().is_empty() {
                return Err(Error::new(format!("the value of {name} has a space at one end"), "remove it"));
            }
            if !field.is_quoted && value.ends_with('"') && !value.starts_with("=\"") {
                return Err(misplaced_quote());
            }
            value.clone_into(&mut columns.values[place]);
        }
        Ok(())
    }
}

fn misplaced_quote() -> Error {
    Error::new(
        "the row has a quote in the wrong place",
        "put the whole field in quotes, and double each quote inside it",
    )
}

fn joined_lines() -> Error {
    Error::new(
        "quotes join several lines into this row, though each looks like a row",
        "if they are rows, remove the quotes; if they are one value, take out its line breaks",
    )
}

/// `(3 rows)`, `(3 rows affected)` or `3 rows in set (0.00 sec)`.
fn is_row_count(line: &[u8]) -> bool {
    let from_number = line.strip_prefix(b"(").unwrap_or(line);
    let digits = from_number.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let endings = [
        " row)",
        " rows)",
        " row affected)",
        " rows affected)",
        " row in set",
        " rows in set",
        " rows selected",
    ];
    digits > 0 && endings.iter().any(|ending| from_number[digits..].starts_with(ending.as_bytes()))
}
