//! Splits one CSV record, fed a line at a time.
//!
//! The CSV crates read on past a misplaced quote, which joins two people's rows. This one reports it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fed {
    Whole,
    /// A quote is open, so the record goes on in the next line.
    Open,
    /// Text follows a closing quote.
    Broken,
}

pub(super) struct Field<'a> {
    pub bytes: &'a [u8],
    pub is_quoted: bool,
}

pub(super) struct Record {
    pub delimiter: u8,
    bytes: Vec<u8>,
    /// Where each field ends in `bytes`, and whether it stood in quotes.
    ends: Vec<(usize, bool)>,
    is_open: bool,
}

impl Record {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, bytes: Vec::new(), ends: Vec::new(), is_open: false }
    }

    pub fn start(&mut self, line: &[u8]) -> Fed {
        self.bytes.clear();
        self.ends.clear();
        self.is_open = false;
        self.go_on(line)
    }

    pub fn go_on(&mut self, line: &[u8]) -> Fed {
        let mut rest = line;
        loop {
            if !self.is_open
                && let Some(inside) = without_spaces(rest).strip_prefix(b"\"")
            {
                (rest, self.is_open) = (inside, true);
            }

            let is_quoted = self.is_open;
            if is_quoted {
                let Some(after) = self.take_quoted(rest) else { return Fed::Open };
                (rest, self.is_open) = (without_spaces(after), false);
            } else {
                let length = rest.iter().position(|&byte| byte == self.delimiter).unwrap_or(rest.len());
                self.bytes.extend_from_slice(&rest[..length]);
                rest = &rest[length..];
            }
            self.ends.push((self.bytes.len(), is_quoted));

            match rest.split_first() {
                None => return Fed::Whole,
                Some((&next, after)) if next == self.delimiter => rest = after,
                Some(_) => return Fed::Broken,
            }
        }
    }

    /// Returns what follows the closing quote, if this line has it.
    fn take_quoted<'a>(&mut self, mut rest: &'a [u8]) -> Option<&'a [u8]> {
        while let Some(quote) = rest.iter().position(|&byte| byte == b'"') {
            self.bytes.extend_from_slice(&rest[..quote]);
            let Some(after_pair) = rest[quote..].strip_prefix(b"\"\"") else {
                return Some(&rest[quote + 1..]);
            };
            self.bytes.push(b'"');
            rest = after_pair;
        }

        self.bytes.extend_from_slice(rest);
        self.bytes.push(b'\n');
        None
    }

    /// How many fields a first line with an open quote would have without that quote.
    pub fn open_line_fields(&self) -> usize {
        let open_field = &self.bytes[self.ends.last().map_or(0, |&(end, _)| end)..];
        self.width() + open_field.split(|&byte| byte == self.delimiter).count()
    }

    pub fn size(&self) -> usize {
        self.bytes.len() + self.ends.len()
    }

    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// `index` is less than the width.
    pub fn field(&self, index: usize) -> Field<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous].0);
        let (end, is_quoted) = self.ends[index];
        Field { bytes: &self.bytes[start..end], is_quoted }
    }

    /// Without the spaces around each.
    pub fn trimmed_fields(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.width()).map(|index| self.field(index).bytes.trim_ascii())
    }

    pub fn filled_fields(&self) -> impl Iterator<Item = &[u8]> {
        self.trimmed_fields().filter(|field| !field.is_empty())
    }

    /// A byte-order mark stays behind where two files were joined.
    pub fn headings(&self) -> Vec<String> {
        let text = |field| String::from_utf8_lossy(field).replace(['\u{feff}', '"'], "").trim().to_owned();
        self.trimmed_fields().map(text).collect()
    }
}

fn without_spaces(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == b' ').count()..]
}
