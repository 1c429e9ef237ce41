//! One CSV record at a time, fed a line at a time.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

pub(super) struct Record {
    reader: Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `bytes` and of `ends` is in use.
    used: (usize, usize),
}

impl Record {
    pub fn new(delimiter: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Self { reader, bytes: vec![0; 256], ends: vec![0; 16], used: (0, 0) }
    }

    pub fn clear(&mut self) {
        self.used = (0, 0);
    }

    /// Adds a line. `false` means that a quote is still open, so the record goes on in the next line.
    pub fn feed(&mut self, line: &[u8]) -> bool {
        // To the reader, empty input means the end of the file.
        for mut input in [line, b"\n"].into_iter().filter(|input| !input.is_empty()) {
            while !input.is_empty() {
                let (bytes, ends) = (&mut self.bytes[self.used.0..], &mut self.ends[self.used.1..]);
                let (result, read, written, ended) = self.reader.read_record(input, bytes, ends);
                (input, self.used) = (&input[read..], (self.used.0 + written, self.used.1 + ended));
                match result {
                    ReadRecordResult::Record | ReadRecordResult::End => return true,
                    ReadRecordResult::OutputFull => self.bytes.resize(self.bytes.len() * 2, 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(self.ends.len() * 2, 0),
                    ReadRecordResult::InputEmpty => {}
                }
            }
        }
        false
    }

    pub fn size(&self) -> usize {
        self.used.0 + self.used.1
    }

    pub fn field_count(&self) -> usize {
        self.used.1
    }

    pub fn field(&self, index: usize) -> Option<&[u8]> {
        let ends = &self.ends[..self.used.1];
        Some(
            &self.bytes[index.checked_sub(1).map_or(Some(&0), |previous| ends.get(previous)).copied()?
                ..*ends.get(index)?],
        )
    }

    pub fn fields(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.field_count()).filter_map(|index| self.field(index))
    }
}
