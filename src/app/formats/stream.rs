//! Text of any length, decoded as it comes. Every line ends in `\n`, and it never reads further than it is asked to.

use crate::{Error, Result};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

const CHUNK_BYTES: usize = 8 * 1024;

/// A byte that is not understood becomes U+FFFD.
pub(crate) struct Stream<R> {
    source: DecodeReaderBytes<R, Vec<u8>>,
    unread: VecDeque<u8>,
    after_carriage_return: bool,
    /// The line of the next byte, counted from 1.
    pub line: usize,
}

impl<R: Read> Stream<R> {
    pub fn new(source: R) -> Self {
        let mut builder = DecodeReaderBytesBuilder::new();
        let source = builder.encoding(Some(encoding_rs::UTF_8)).bom_override(true).build(source);
        Self { source, unread: VecDeque::new(), after_carriage_return: false, line: 1 }
    }

    /// The byte that comes after this many others.
    pub fn peek(&mut self, skipped: usize) -> Result<Option<u8>> {
        while self.unread.len() <= skipped && self.read_more().map_err(failure)? {}
        Ok(self.unread.get(skipped).copied())
    }

    /// Appends the next line with its end. `false` if there is none. `text` may grow to `limit` bytes.
    pub fn append_line(&mut self, text: &mut String, limit: usize) -> Result<bool> {
        let (line, start) = (self.line, text.len());
        let count = self.take((limit + 1 - start) as u64).read_line(text);
        if count.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::InvalidData) || text.len() > limit
        {
            let message = format!("this row is over the limit of {} MiB", limit >> 20);
            return Err(Error::new(message, "check the file, and that every quote is closed").on_line(line));
        }
        // Each of several joined files may have brought a byte-order mark.
        if text[start..].starts_with('\u{feff}') {
            text.remove(start);
        }
        Ok(count.map_err(failure)? > 0)
    }

    fn read_more(&mut self) -> io::Result<bool> {
        let mut chunk = [0; CHUNK_BYTES];
        let count = self.source.read(&mut chunk)?;
        for &byte in &chunk[..count] {
            if byte != b'\n' || !self.after_carriage_return {
                self.unread.push_back(if byte == b'\r' { b'\n' } else { byte });
            }
            self.after_carriage_return = byte == b'\r';
        }
        Ok(count > 0)
    }
}

impl<R: Read> BufRead for Stream<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() && self.read_more()? {}
        self.unread.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.line += self.unread.drain(..count).filter(|&byte| byte == b'\n').count();
    }
}

impl<R: Read> Read for Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn failure(error: io::Error) -> Error {
    Error::outside(format!("the input cannot be read: {error}"), "check the disk, then try again")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands over one byte at a time, as a slow pipe may.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            Ok(self.0.next().map(|byte| buffer[0] = byte).map_or(0, |()| 1))
        }
    }

    #[test]
    fn characters_and_line_ends_survive_any_split() {
        let text = "\u{feff}a😀\r\n\nb\rc";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();

        for bytes in [text.as_bytes().to_vec(), utf16] {
            let (mut stream, mut read) = (Stream::new(Trickle(bytes.into_iter())), String::new());
            while stream.append_line(&mut read, 100).unwrap() {}
            assert_eq!((read.as_str(), stream.line), ("a😀\n\nb\nc", 4));
        }
    }
}
