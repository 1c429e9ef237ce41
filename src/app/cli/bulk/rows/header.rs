//! Finds a table's header and its delimiter, below any title.

use super::columns::{Columns, Mismatch};
use super::lines::{BeforeWait, Lines};
use super::record::{Fed, Record};
use super::{Opening, is_comment, opening};
use crate::text::{self, MAX_INPUT_BYTES};
use crate::{Error, Result};
use std::time::Duration;

/// The first wins a tie.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MOST_TITLE_LINES: usize = 20;
/// A co-process with a wrong header gets its error after this long.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Header {
    pub record: Record,
    pub positions: Vec<usize>,
    pub line: usize,
    pub has_title: bool,
}

pub(super) enum Start {
    Header(Header),
    /// The lines so far were comments above JSON.
    Json,
    Nothing,
}

/// A line above the header.
struct Title {
    text: Vec<u8>,
    /// A blank line or a rule stands between it and the header.
    is_set_off: bool,
}

pub(super) fn find(lines: &mut Lines, columns: &Columns<'_>, before_wait: BeforeWait<'_>) -> Result<Start> {
    let mut delimiters = DELIMITERS.to_vec();
    let (mut titles, mut first_refusal): (Vec<Title>, _) = (Vec::new(), None);

    while titles.len() <= MOST_TITLE_LINES && (titles.is_empty() || !lines.has_paused(PATIENCE)) {
        if titles.iter().all(|title| is_comment(&title.text))
            && matches!(opening(lines, before_wait)?, Opening::Json)
        {
            return Ok(Start::Json);
        }

        let line = lines.number + 1;
        let Some(text) = lines.next(before_wait)?.map(<[u8]>::to_vec) else { break };
        refuse_other_formats(&text).map_err(|error| error.on_line(line))?;

        if let [b's', b'e', b'p', b'=', delimiter] = text.trim_ascii_start() {
            delimiters = vec![*delimiter];
            continue;
        }
        if is_rule(&text) || text.iter().all(|byte| *byte == b' ' || DELIMITERS.contains(byte)) {
            titles.iter_mut().for_each(|title| title.is_set_off = true);
            continue;
        }

        let text = with_continuation(text, &delimiters, lines, before_wait)?;
        match best_split(&text, &delimiters, columns) {
            Ok((record, positions)) if titles.iter().all(|title| title.is_no_row_under(&record)) => {
                return Ok(Start::Header(Header { record, positions, line, has_title: !titles.is_empty() }));
            }
            // It is a row that happens to hold a variable's name, under a header that lacks it.
            Ok(_) => break,
            Err(Mismatch::Ambiguous(error)) => return Err(error.on_line(line)),
            Err(Mismatch::Missing(error)) => {
                first_refusal.get_or_insert(error.on_line(line));
                titles.push(Title { text, is_set_off: false });
            }
        }
    }
    first_refusal.map_or(Ok(Start::Nothing), Err)
}

impl Title {
    /// Whether it cannot be the real header, or a row, of a table as wide as `header`.
    fn is_no_row_under(&self, header: &Record) -> bool {
        let mut own = Record::new(header.delimiter);
        own.start(&self.text);

        let is_prose = match header.width() {
            1 => self.text.trim_ascii().contains(&b' '),
            _ => self.text.windows(2).any(|pair| pair == b": "),
        };
        let is_narrower = own.filled_fields().count() < header.filled_fields().count();
        let is_sentence = header.filled_fields().count() == 2 && has_comma_as_in_a_sentence(&self.text);
        self.is_set_off || is_narrower || is_prose || is_sentence || is_comment(&self.text)
    }
}

/// `Users, December 2026`, and not `name, role`.
fn has_comma_as_in_a_sentence(text: &[u8]) -> bool {
    text.windows(2).any(|pair| pair == b", ") && text.iter().any(u8::is_ascii_digit)
}

/// The lines that psql, mysql and Markdown draw.
pub(super) fn is_rule(line: &[u8]) -> bool {
    let is_drawn = line.iter().all(|byte| b"-=+|:,; \t".contains(byte));
    is_drawn && (line.windows(3).any(|part| part == b"---" || part == b"===") || line.starts_with(b"|-"))
}

fn refuse_other_formats(line: &[u8]) -> Result<()> {
    match line {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Err(Error::new("this is a spreadsheet or a zip file", "save it as CSV"))
        }
        _ if line.contains(&0) => Err(text::zero_bytes()),
        _ => Ok(()),
    }
}

/// A heading may hold a line break.
fn with_continuation(
    mut text: Vec<u8>,
    delimiters: &[u8],
    lines: &mut Lines,
    before_wait: BeforeWait<'_>,
) -> Result<Vec<u8>> {
    let has_odd_quotes = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
    let opens_a_field = |&delimiter: &u8| Record::new(delimiter).start(&text) == Fed::Open;

    let mut is_open = has_odd_quotes(&text) && delimiters.iter().any(opens_a_field);
    while is_open
        && text.len() <= MAX_INPUT_BYTES
        && let Some(more) = lines.next(before_wait)?
    {
        is_open ^= has_odd_quotes(more);
        text.push(b' ');
        text.extend(more);
    }
    Ok(text)
}

/// Of the delimiters with which every variable has a column, the one that gives the most columns.
fn best_split(
    text: &[u8],
    delimiters: &[u8],
    columns: &Columns<'_>,
) -> Result<(Record, Vec<usize>), Mismatch> {
    let split = |&delimiter: &u8| {
        let mut record = Record::new(delimiter);
        let headings = if record.start(text) == Fed::Whole { record.headings() } else { Vec::new() };
        (columns.positions(&headings), record)
    };
    let rank = |(positions, record): &(Result<_, Mismatch>, Record)| {
        (positions.is_ok(), matches!(positions, Err(Mismatch::Ambiguous(_))), record.width())
    };

    let (positions, record) =
        delimiters.iter().rev().map(split).max_by_key(rank).expect("there is a delimiter to try");
    Ok((record, positions?))
}
