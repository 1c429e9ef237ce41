//! Checks and unframes a body of signed chunks, in constant memory.
//!
//! The body's last piece is held back until every signature has been checked, so that the server never
//! has the whole of a body that fails.

use crate::app::r2::sigv4::{EMPTY_HASH, Signer, hex};
use hyper::body::Bytes;
use sha2::{Digest, Sha256};

pub(crate) const CHUNK_KIND: &str = "AWS4-HMAC-SHA256-PAYLOAD";
pub(crate) const TRAILER_KIND: &str = "AWS4-HMAC-SHA256-TRAILER";
const LONGEST_LINE: usize = 1024;
const MOST_TRAILER_LINES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Framing,
    Signature,
    /// More or fewer bytes than the request announced.
    Length,
    /// It is not the one checksum that the request announced.
    Trailer,
    Checksum,
}

pub(crate) struct Decoder {
    /// `None` for chunks that are not signed, which only the local R2 reads.
    signer: Option<Signer>,
    /// Each signature covers the one before it.
    previous: String,
    has_trailer: bool,
    unannounced: u64,
    state: State,
    line: Vec<u8>,
    hash: Sha256,
    last_piece: Option<Bytes>,
    trailer: Vec<String>,
}

enum State {
    Header,
    Data {
        left: u64,
        signature: String,
    },
    AfterData,
    Trailer {
        lines: usize,
    },
    /// After the last signature, only line ends may come.
    Checked {
        lines: usize,
    },
}

impl Decoder {
    /// `seed` is the request's own signature, and `length` that of the body without its frames.
    pub fn new(signer: Signer, seed: &str, length: u64, has_trailer: bool) -> Self {
        Self {
            signer: Some(signer),
            previous: seed.to_owned(),
            has_trailer,
            ..Self::of_unsigned_chunks(length)
        }
    }

    pub fn of_unsigned_chunks(length: u64) -> Self {
        Self {
            signer: None,
            previous: String::new(),
            has_trailer: true,
            unannounced: length,
            state: State::Header,
            line: Vec::new(),
            hash: Sha256::new(),
            last_piece: None,
            trailer: Vec::new(),
        }
    }

    /// Takes from the front of `input` until there is a piece to send on, or nothing is left.
    pub fn next_piece(&mut self, input: &mut Bytes) -> Result<Option<Bytes>, Flaw> {
        while !input.is_empty() {
            if !matches!(self.state, State::Data { .. }) {
                self.read_line(input)?;
            } else if let Some(piece) = self.read_data(input)? {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    /// At the end of the input: the piece that was held back, and the lines of the trailer.
    pub fn finish(self) -> Result<(Bytes, Vec<String>), Flaw> {
        match self.state {
            State::Checked { .. } if self.line.is_empty() => {}
            State::Trailer { .. } if self.line.is_empty() && self.signer.is_none() => {}
            _ => return Err(Flaw::Length),
        }
        Ok((self.last_piece.unwrap_or_default(), self.trailer))
    }

    fn read_data(&mut self, input: &mut Bytes) -> Result<Option<Bytes>, Flaw> {
        let State::Data { left, signature } = &mut self.state else { return Ok(None) };
        let piece = input.split_to(input.len().min(usize::try_from(*left).unwrap_or(usize::MAX)));
        if self.signer.is_some() {
            self.hash.update(&piece);
        }
        *left -= piece.len() as u64;
        if *left > 0 {
            return Ok(Some(piece));
        }

        let signature = std::mem::take(signature);
        self.check_chunk(signature)?;
        self.state = State::AfterData;
        if self.unannounced > 0 {
            return Ok(Some(piece));
        }

        self.last_piece = Some(piece);
        Ok(None)
    }

    fn read_line(&mut self, input: &mut Bytes) -> Result<(), Flaw> {
        let end = input.iter().take(LONGEST_LINE).position(|&byte| byte == b'\n');
        let part = input.split_to(end.map_or(input.len().min(LONGEST_LINE), |end| end + 1));
        self.line.extend_from_slice(&part);
        if self.line.len() >= LONGEST_LINE {
            return Err(Flaw::Framing);
        }
        if end.is_none() {
            return Ok(());
        }

        let line = String::from_utf8(std::mem::take(&mut self.line)).map_err(|_| Flaw::Framing)?;
        self.state = match (&self.state, line.trim_end_matches(['\r', '\n'])) {
            (State::Header, header) => self.after_header(header)?,
            (State::AfterData, "") => State::Header,
            (&State::Trailer { lines }, line) if lines < MOST_TRAILER_LINES => {
                self.after_trailer(line, lines + 1)?
            }
            (&State::Checked { lines }, "") if lines < MOST_TRAILER_LINES => {
                State::Checked { lines: lines + 1 }
            }
            _ => return Err(Flaw::Framing),
        };
        Ok(())
    }

    /// `10000;chunk-signature=...`.
    fn after_header(&mut self, header: &str) -> Result<State, Flaw> {
        let (size, signature) = match self.signer {
            Some(_) => header.split_once(";chunk-signature=").ok_or(Flaw::Framing)?,
            None => (header, ""),
        };
        let is_hex = size.bytes().all(|byte| byte.is_ascii_hexdigit());
        let size = u64::from_str_radix(size, 16).ok().filter(|_| is_hex).ok_or(Flaw::Framing)?;

        self.unannounced = self.unannounced.checked_sub(size).ok_or(Flaw::Length)?;
        if size > 0 {
            return Ok(State::Data { left: size, signature: signature.to_owned() });
        }
        if self.unannounced > 0 {
            return Err(Flaw::Length);
        }

        self.check_chunk(signature.to_owned())?;
        Ok(if self.has_trailer { State::Trailer { lines: 0 } } else { State::Checked { lines: 0 } })
    }

    fn check_chunk(&mut self, signature: String) -> Result<(), Flaw> {
        let hash = hex(&self.hash.finalize_reset());
        let is_signed =
            |signer: &Signer| signer.has_signed(CHUNK_KIND, &[&self.previous, EMPTY_HASH, &hash], &signature);
        if !self.signer.as_ref().is_none_or(is_signed) {
            return Err(Flaw::Signature);
        }
        self.previous = signature;
        Ok(())
    }

    fn after_trailer(&mut self, line: &str, lines: usize) -> Result<State, Flaw> {
        let Some(signature) = line.strip_prefix("x-amz-trailer-signature:") else {
            // Some clients put an empty line before the signature.
            if !line.is_empty() {
                self.hash.update([line, "\n"].concat());
                self.trailer.push(line.to_owned());
            }
            return Ok(State::Trailer { lines });
        };

        let hash = hex(&self.hash.finalize_reset());
        let is_signed = self
            .signer
            .as_ref()
            .is_some_and(|signer| signer.has_signed(TRAILER_KIND, &[&self.previous, &hash], signature));
        if is_signed { Ok(State::Checked { lines: 0 }) } else { Err(Flaw::Signature) }
    }
}
