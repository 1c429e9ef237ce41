//! Rows of variables, from a table with a header or from JSON. Values stay text.

mod columns;
mod header;
mod json;
mod table;

pub(crate) use columns::{Columns, Item, Row};
pub(crate) use table::totals_warning;

use super::stream::Stream;
use crate::Result;
use header::Start;
use std::io::Read;

/// Hands over each row as soon as it has come. An error ends the reading; one that spoils a single row is in that row.
pub(crate) fn read(source: impl Read, columns: &Columns, found: &mut dyn FnMut(Item)) -> Result<()> {
    let mut stream = Stream::new(source);
    match header::find(&mut stream, columns, found)? {
        Start::Nothing => Ok(()),
        Start::Json => json::read(stream, columns, found),
        Start::Table(header) => table::read(stream, header, columns, found),
    }
}
