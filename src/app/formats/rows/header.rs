//! Finds where the rows start: at JSON, or at a table's header, below any title.

use super::columns::{Columns, Item, Mismatch};
use crate::app::formats::stream::Stream;
use crate::text::decode::{MAX_INPUT_BYTES, zero_bytes};
use crate::{Error, Finding, Result};
use csv::StringRecord;
use std::io::Read;

/// The first wins a tie.
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MOST_TITLE_LINES: usize = 20;

pub(super) enum Start {
    Table(Header),
    Json,
    Nothing,
}

pub(super) struct Header {
    pub separator: u8,
    pub headings: StringRecord,
    /// The index of each variable's column.
    pub positions: Vec<usize>,
}

/// A line above the header.
struct Title {
    text: String,
    /// A blank line or a rule stands between it and the header.
    is_set_off: bool,
}

pub(super) fn find(
    stream: &mut Stream<impl Read>,
    columns: &Columns,
    found: &mut dyn FnMut(Item),
) -> Result<Start> {
    let mut separators = SEPARATORS.to_vec();
    let (mut titles, mut first_error): (Vec<Title>, _) = (Vec::new(), None);

    while titles.len() <= MOST_TITLE_LINES {
        if titles.iter().all(|title| is_comment(&title.text)) && is_at_json(stream)? {
            return Ok(Start::Json);
        }
        let (line, mut text) = (stream.line, String::new());
        if !stream.append_line(&mut text, MAX_INPUT_BYTES)? {
            break;
        }
        refuse_other_formats(&text).map_err(|error| error.on_line(line))?;

        if let [b's', b'e', b'p', b'=', separator, b'\n'] = text.trim_start().as_bytes() {
            separators = vec![*separator];
            continue;
        }
        if is_rule(&text)
            || is_fence(&text)
            || text.bytes().all(|byte| b" \n".contains(&byte) || SEPARATORS.contains(&byte))
        {
            titles.iter_mut().for_each(|title| title.is_set_off = true);
            continue;
        }
        // A heading in quotes may hold a line break.
        let mut is_open = opens_a_quote(&text);
        while let (true, start) = (is_open, text.len())
            && stream.append_line(&mut text, MAX_INPUT_BYTES)?
        {
            is_open = text[start..].matches('"').count().is_multiple_of(2);
        }

        match best_split(&text, &separators, columns) {
            Ok(header) if titles.iter().all(|title| title.is_no_row_under(&header)) => {
                if !titles.is_empty() {
                    let note =
                        Finding::note("this line is taken as the header, and those above it as a title");
                    found(Item::Remark(note.on_line(Some(line))));
                }
                return Ok(Start::Table(header));
            }
            // It is a row that happens to hold a variable's name, under a header that lacks it.
            Ok(_) => break,
            Err(Mismatch::Ambiguous(error)) => return Err(error.on_line(line)),
            Err(Mismatch::Missing(error)) => {
                if first_error.is_none() && !is_comment(&text) {
                    found(Item::NoHeaderYet(first_error.insert(error.on_line(line)).clone()));
                }
                titles.push(Title { text, is_set_off: false });
            }
        }
    }
    let only_comments =
        || (!titles.is_empty()).then(|| Error::new("no header follows the comments", "add one"));
    first_error.or_else(only_comments).map_or(Ok(Start::Nothing), Err)
}

impl Title {
    /// Whether it cannot be the real header, or a row, of a table as wide as `header`.
    fn is_no_row_under(&self, header: &Header) -> bool {
        let filled = |fields: &StringRecord| fields.iter().filter(|field| !field.trim().is_empty()).count();
        let (text, width) = (self.text.trim(), filled(&header.headings));

        let is_prose = text.contains(if header.headings.len() == 1 { " " } else { ": " });
        // `Users, December 2026`, and not `name, role`.
        let is_sentence = width == 2 && text.contains(", ") && text.contains(|c: char| c.is_ascii_digit());
        self.is_set_off
            || is_prose
            || is_sentence
            || is_comment(text)
            || filled(&split(text, header.separator)) < width
    }
}

/// It takes nothing from the stream, since a JSON array may be one endless line.
fn is_at_json(stream: &mut Stream<impl Read>) -> Result<bool> {
    const MOST_BLANKS: usize = 64;
    let mut is_in_array = false;
    for skipped in 0..MOST_BLANKS {
        match stream.peek(skipped)? {
            Some(b' ' | b'\t') => {}
            Some(b'[') if !is_in_array => is_in_array = true,
            other => {
                return Ok(
                    other == Some(b'{') || (is_in_array && matches!(other, Some(b'[' | b']' | b'"' | b'\n')))
                );
            }
        }
    }
    Ok(false)
}

fn opens_a_quote(line: &str) -> bool {
    let Some((before, _)) = line.rsplit_once('"') else { return false };
    let starts_field =
        before.trim_end_matches(' ').bytes().last().is_none_or(|byte| SEPARATORS.contains(&byte));
    starts_field && before.matches('"').count().is_multiple_of(2)
}

/// The lines that psql, mysql and Markdown draw.
pub(super) fn is_rule(line: &str) -> bool {
    let is_drawn = line.chars().all(|c| "-=+|:,; \t\n".contains(c));
    is_drawn && (line.contains("---") || line.contains("===") || line.starts_with("|-"))
}

pub(super) fn is_fence(line: &str) -> bool {
    line.trim_start().starts_with("```")
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//")
}

fn refuse_other_formats(line: &str) -> Result<()> {
    if line.starts_with("PK\x03\x04") || line.starts_with("\u{fffd}\u{fffd}\x11") {
        return Err(Error::new("this is a spreadsheet or a zip file", "save it as CSV"));
    }
    if line.contains('\0') { Err(zero_bytes()) } else { Ok(()) }
}

pub(super) fn reader<R: Read>(source: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(source)
}

fn split(text: &str, separator: u8) -> StringRecord {
    reader(text.as_bytes(), separator).records().flatten().next().unwrap_or_default()
}

/// Of the separators with which every variable has a column, the one that gives the most columns.
fn best_split(text: &str, separators: &[u8], columns: &Columns) -> Result<Header, Mismatch> {
    let tried = separators.iter().rev().map(|&separator| {
        let headings = split(&without_padding_at_quotes(text, separator), separator);
        (columns.positions(&headings), separator, headings)
    });
    let best = tried.max_by_key(|(positions, _, headings)| {
        (positions.is_ok(), matches!(positions, Err(Mismatch::Ambiguous(_))), headings.len())
    });
    let (positions, separator, headings) = best.expect("there is a separator to try");
    Ok(Header { separator, headings, positions: positions? })
}

/// People write `a, "b"`, where to `csv` the space would make the quotes a part of the value.
pub(super) fn without_padding_at_quotes(line: &str, separator: u8) -> String {
    let borders = [char::from(separator), '\n'];
    let mut parts: Vec<&str> = line.split('"').collect();
    let last = parts.len() - 1;

    for (index, outside) in parts.iter_mut().enumerate().step_by(2) {
        if index > 0 && outside.trim_start_matches(' ').starts_with(borders) {
            *outside = outside.trim_start_matches(' ');
        }
        if index < last
            && (outside.trim_end_matches(' ').ends_with(borders) || (index == 0 && outside.trim().is_empty()))
        {
            *outside = outside.trim_end_matches(' ');
        }
    }
    parts.join("\"")
}
