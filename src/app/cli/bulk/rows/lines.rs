//! A stream as lines of UTF-8, whatever its encoding and line ends. It never waits for more than one line.

use super::Source;
use crate::app::store::files::read_failure;
use crate::text::{Encoding, MAX_INPUT_BYTES};
use crate::{Error, Result};
use std::io::{ErrorKind, Read};
use std::time::Duration;

const CHUNK_BYTES: usize = 16 * 1024;
/// Never valid in UTF-8, so it spoils just the row that it stands in.
const DAMAGE: u8 = 0xFF;

/// Runs before each read that may block. `false` ends the input.
pub(in crate::app::cli::bulk) type BeforeWait<'a> = &'a mut dyn FnMut() -> Result<bool>;

pub(super) struct Lines {
    source: Box<dyn Source>,
    encoding: Option<Encoding>,
    /// Read but not yet decoded: a byte-order mark or a UTF-16 character that is not whole.
    raw: Vec<u8>,
    decoded: Vec<u8>,
    start: usize,
    after_carriage_return: bool,
    has_ended: bool,
    /// How many lines have ended, so also the number of the line last returned.
    pub number: usize,
}

pub(super) fn row_too_long(line: usize) -> Error {
    Error::new("this row is over the limit of 1 MiB", "check the file, and that every quote is closed")
        .on_line(line)
}

impl Lines {
    pub fn new(source: Box<dyn Source>) -> Self {
        let (raw, decoded) = Default::default();
        Self {
            source,
            encoding: None,
            raw,
            decoded,
            start: 0,
            after_carriage_return: false,
            has_ended: false,
            number: 0,
        }
    }

    /// The next line without its end.
    pub fn next(&mut self, before_wait: BeforeWait<'_>) -> Result<Option<&[u8]>> {
        let mut searched = 0;
        loop {
            self.finish_line_end();
            let (start, rest) = (self.start, &self.decoded[self.start..]);
            let end = rest[searched..]
                .iter()
                .position(|byte| matches!(byte, b'\r' | b'\n'))
                .map(|at| at + searched);
            if let Some(length) = end.or((self.has_ended && !rest.is_empty()).then_some(rest.len())) {
                self.after_carriage_return = rest.get(length) == Some(&b'\r');
                self.start += (length + 1).min(rest.len());
                self.number += 1;
                return Ok(Some(&self.decoded[start..start + length]));
            }
            searched = rest.len();
            if searched > MAX_INPUT_BYTES {
                return Err(row_too_long(self.number + 1));
            }
            if !self.can_read_more(before_wait)? {
                return Ok(None);
            }
            self.read_more()?;
        }
    }

    /// The text that has come and is not yet taken, with at least `wanted` bytes unless the input ends first.
    pub fn peek(&mut self, wanted: usize, before_wait: BeforeWait<'_>) -> Result<&[u8]> {
        loop {
            self.finish_line_end();
            if self.decoded.len() - self.start >= wanted || !self.can_read_more(before_wait)? {
                return Ok(&self.decoded[self.start..]);
            }
            self.read_more()?;
        }
    }

    fn can_read_more(&mut self, before_wait: BeforeWait<'_>) -> Result<bool> {
        Ok(!self.has_ended && (self.source.is_ready() || before_wait()?))
    }

    /// The second half of a CRLF may come later than the first.
    fn finish_line_end(&mut self) {
        if self.after_carriage_return && self.start < self.decoded.len() {
            self.start += usize::from(self.decoded[self.start] == b'\n');
            self.after_carriage_return = false;
        }
    }

    /// Takes this much of what [`Self::peek`] gave.
    pub fn take(&mut self, length: usize) {
        for &byte in &self.decoded[self.start..self.start + length] {
            let ends_line = byte == b'\r' || (byte == b'\n' && !self.after_carriage_return);
            self.number += usize::from(ends_line);
            self.after_carriage_return = byte == b'\r';
        }
        self.start += length;
    }

    /// Whether the writer has paused, as a co-process does while it waits for its answer.
    pub fn has_paused(&mut self, patience: Duration) -> bool {
        !self.has_ended
            && self.decoded[self.start..].trim_ascii().is_empty()
            && self.source.is_silent_for(patience)
    }

    /// Whether nothing but blank lines and separators is left. If the writer has paused, more may come.
    pub fn is_at_end(&mut self, patience: Duration) -> Result<bool> {
        loop {
            let rest = &self.decoded[self.start..];
            if rest.len() > CHUNK_BYTES || rest.iter().any(|byte| !b" \t\r\n,;|+-`\x1a".contains(byte)) {
                return Ok(false);
            }
            if self.has_ended || self.source.is_silent_for(patience) {
                return Ok(self.has_ended);
            }
            self.read_more()?;
        }
    }

    fn read_more(&mut self) -> Result<()> {
        self.decoded.drain(..std::mem::take(&mut self.start));
        let mut chunk = [0; CHUNK_BYTES];
        let count = match self.source.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            outcome => outcome.map_err(|error| read_failure(&error))?,
        };
        self.raw.extend(&chunk[..count]);
        self.has_ended = count == 0;
        let may_be_mark = matches!(self.raw[..], [0xEF] | [0xEF, 0xBB] | [0xFF] | [0xFE]) && !self.has_ended;
        if self.encoding.is_none() && !may_be_mark {
            let (encoding, mark) = Encoding::marked(&self.raw);
            self.raw.drain(..mark);
            self.encoding = Some(encoding);
        }
        match self.encoding {
            Some(Encoding::Utf8) => self.decoded.append(&mut self.raw),
            Some(Encoding::Utf16 { big_endian }) => self.decode_utf16(big_endian),
            None => {}
        }
        Ok(())
    }

    fn decode_utf16(&mut self, big_endian: bool) {
        let mut units: Vec<u16> =
            self.raw.as_chunks().0.iter().map(|&pair| Encoding::utf16_unit(pair, big_endian)).collect();
        units.pop_if(|last| (0xD800..0xDC00).contains(last));
        self.raw.drain(..units.len() * 2);
        for decoded in char::decode_utf16(units) {
            match decoded {
                Ok(c) => self.decoded.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
                Err(_) => self.decoded.push(DAMAGE),
            }
        }
        if self.has_ended && !self.raw.is_empty() {
            self.decoded.push(DAMAGE);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands over one byte at a time, as a slow pipe may.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            Ok(self.0.next().map(|byte| buffer[0] = byte).map_or(0, |()| 1))
        }
    }

    impl Source for Trickle {}

    #[test]
    fn characters_and_line_ends_survive_any_split() {
        let text = "\u{feff}a😀\r\n\nb\rc";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes().to_vec(), utf16] {
            let mut lines = Lines::new(Box::new(Trickle(bytes.into_iter())));
            let next = || {
                lines.next(&mut || Ok(true)).unwrap().map(|line| String::from_utf8(line.to_vec()).unwrap())
            };
            assert_eq!(std::iter::from_fn(next).collect::<Vec<_>>(), ["a😀", "", "b", "c"]);
        }
    }
}
