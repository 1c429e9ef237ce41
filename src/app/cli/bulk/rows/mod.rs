//! Rows of variables, from a table with a header or from JSON. Values stay text.

mod columns;
mod header;
mod json;
mod lines;
mod record;
mod source;
mod table;

pub(super) use source::{Source, standard_input};

use crate::policy::Vars;
use crate::{Error, Finding, Result};
use columns::Columns;
use header::Start;
use json::Json;
use lines::{BeforeWait, Lines};
use table::Table;

pub(super) struct Row {
    /// Counted from 1, without the header and blank rows: also its line in the output.
    pub number: usize,
    /// Where it starts in the input.
    pub line: usize,
    pub problem: Option<Error>,
}

pub(super) enum Item {
    Row(Row),
    /// A reading that could be the wrong one, with its line.
    Remark(Remark, usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remark {
    Title,
    RepeatedHeader,
    PerhapsTotals,
    LegacyCodePage,
}

impl Remark {
    pub fn finding(self) -> Finding {
        match self {
            Self::Title => Finding::note("this line is taken as the header, and those above it as a title"),
            Self::RepeatedHeader => Finding::note("the header is repeated here, and is not taken as a row"),
            Self::PerhapsTotals => {
                Finding::warning("this row looks like totals, but is taken as a row like any other")
                    .fix("if it is totals, do not hand its credential out")
            }
            Self::LegacyCodePage => Finding::warning(
                "this row is not UTF-8 and may be in a legacy code page; its values are plain ASCII",
            )
            .fix("save the file as UTF-8"),
        }
    }
}

/// What one step of a reader came upon.
struct Found {
    line: usize,
    /// Whether the values could be read, if this is a row.
    row: Option<Result<()>>,
    remark: Option<Remark>,
}

impl Found {
    fn nothing(line: usize) -> Self {
        Self { line, row: None, remark: None }
    }

    fn with_row(self, outcome: Result<()>) -> Self {
        Self { row: Some(outcome), ..self }
    }
}

enum Reader {
    Unknown,
    Json(Json),
    Table(Table),
}

pub(super) struct Rows<'a> {
    lines: Lines,
    reader: Reader,
    columns: Columns<'a>,
    count: usize,
    /// A row whose remark went first.
    held: Option<Row>,
}

impl<'a> Rows<'a> {
    pub fn new(source: Box<dyn Source>, names: Vec<&'a str>, fixed: &'a Vars) -> Self {
        Self {
            lines: Lines::new(source),
            reader: Reader::Unknown,
            columns: Columns::new(names, fixed),
            count: 0,
            held: None,
        }
    }

    /// In the current row, or from `--var`.
    pub fn value_of(&self, name: &str) -> Option<&str> {
        self.columns.value_of(name)
    }

    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.columns.all_values()
    }

    /// An error here ends the run. One that spoils a single row is in that row.
    pub fn next(&mut self, before_wait: BeforeWait<'_>) -> Result<Option<Item>> {
        while self.held.is_none() {
            let Some(Found { line, row, remark }) = self.step(before_wait)? else { return Ok(None) };
            if let Some(outcome) = row {
                self.count += 1;
                self.held = Some(Row { number: self.count, line, problem: outcome.err() });
            }
            if let Some(remark) = remark {
                return Ok(Some(Item::Remark(remark, line)));
            }
        }
        Ok(self.held.take().map(Item::Row))
    }

    fn step(&mut self, before_wait: BeforeWait<'_>) -> Result<Option<Found>> {
        match &mut self.reader {
            Reader::Json(json) => json.next(&mut self.lines, &mut self.columns, before_wait),
            Reader::Table(table) => table.next(&mut self.lines, &mut self.columns, before_wait),
            Reader::Unknown => self.choose_reader(before_wait),
        }
    }

    fn choose_reader(&mut self, before_wait: BeforeWait<'_>) -> Result<Option<Found>> {
        let mut found = Found::nothing(self.lines.number + 1);
        match opening(&mut self.lines, before_wait)? {
            Opening::End => return Ok(None),
            Opening::Filler => {
                self.lines.next(before_wait)?;
            }
            Opening::Json => self.reader = Reader::Json(Json::default()),
            Opening::Table => match header::find(&mut self.lines, &self.columns, before_wait)? {
                Start::Nothing => return Ok(None),
                Start::Json => self.reader = Reader::Json(Json::default()),
                Start::Header(header) => {
                    (found.line, found.remark) = (header.line, header.has_title.then_some(Remark::Title));
                    self.reader = Reader::Table(Table::new(header));
                }
            },
        }
        Ok(Some(found))
    }
}

enum Opening {
    End,
    /// A blank line, or a Markdown fence.
    Filler,
    Json,
    Table,
}

/// Looks at the start of the next line, and takes nothing. A JSON array may be one endless line.
fn opening(lines: &mut Lines, before_wait: BeforeWait<'_>) -> Result<Opening> {
    const ENOUGH: usize = 64;

    for wanted in 1..ENOUGH {
        let start = lines.peek(wanted, before_wait)?;
        let marks: Vec<u8> =
            start.iter().take(wanted).copied().filter(|byte| !b" \t".contains(byte)).collect();
        match marks[..] {
            [] if start.len() < wanted => return Ok(Opening::End),
            [b'\r' | b'\n', ..] | [b'`', b'`', b'`', ..] => return Ok(Opening::Filler),
            [b'{', ..] | [b'[', b'{' | b'[' | b']' | b'"' | b'\r' | b'\n', ..] => return Ok(Opening::Json),
            [] | [b'['] | [b'`'] | [b'`', b'`'] => {}
            _ => break,
        }
    }
    Ok(Opening::Table)
}

/// Takes white space, and returns the byte after it.
fn skip_space(lines: &mut Lines, before_wait: BeforeWait<'_>) -> Result<Option<u8>> {
    loop {
        let chunk = lines.peek(1, before_wait)?;
        let (length, next) = (chunk.len(), chunk.iter().position(|byte| !byte.is_ascii_whitespace()));
        let byte = next.map(|at| chunk[at]);

        lines.take(next.unwrap_or(length));
        if byte.is_some() || length == 0 {
            return Ok(byte);
        }
    }
}

fn is_closing_fence(line: &[u8]) -> bool {
    line.trim_ascii() == b"```"
}

fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"#") || line.starts_with(b"//")
}
