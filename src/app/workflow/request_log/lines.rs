//! Cuts a stream of any length into lines, and holds one at a time.

use std::io::{self, BufRead, Read};

pub(super) enum Line<'a> {
    /// Without the space around it, or a byte-order mark.
    Whole(&'a [u8]),
    TooLong,
}

pub(super) struct Lines<R> {
    source: R,
    limit: usize,
    held: Vec<u8>,
}

impl<R: BufRead> Lines<R> {
    pub fn of(source: R, limit: usize) -> Self {
        Self { source, limit, held: Vec::new() }
    }

    /// After a line that is too long, the rest cannot be told apart.
    pub fn next(&mut self) -> io::Result<Option<Line<'_>>> {
        self.held.clear();
        if (&mut self.source).take(self.limit as u64 + 1).read_until(b'\n', &mut self.held)? == 0 {
            return Ok(None);
        }
        if self.held.len() > self.limit {
            return Ok(Some(Line::TooLong));
        }

        let line = self.held.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.held);
        Ok(Some(Line::Whole(line.trim_ascii())))
    }
}
