//! The checksum that follows a body of signed chunks. It is checked here, and goes on to R2 after unsigned chunks.

use super::chunks::Flaw;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use crc::{Crc, Table};
use hyper::body::Bytes;
use sha2::Digest;
use std::collections::VecDeque;

/// All but the last are this long, so that the whole length is known beforehand.
const CHUNK_BYTES: u64 = 1 << 20;
const LINE_END: Bytes = Bytes::from_static(b"\r\n");

static CRC32: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_ISO_HDLC);
static CRC32C: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_ISCSI);
static CRC64: Crc<u64, Table<16>> = Crc::<u64, Table<16>>::new(&crc::CRC_64_NVME);

#[derive(Clone)]
pub(crate) enum Checksum {
    Crc32(crc::Digest<'static, u32, Table<16>>),
    Crc64(crc::Digest<'static, u64, Table<16>>),
    Sha1(sha1::Sha1),
    Sha256(sha2::Sha256),
}

pub(crate) struct Framer {
    /// Such as `x-amz-checksum-crc32`.
    name: String,
    /// `None` for an algorithm that only R2 may know.
    checksum: Option<Checksum>,
    unsent: u64,
    left_in_chunk: u64,
}

impl Checksum {
    pub fn named(algorithm: &str) -> Option<Self> {
        Some(match algorithm {
            "crc32" => Self::Crc32(CRC32.digest()),
            "crc32c" => Self::Crc32(CRC32C.digest()),
            "crc64nvme" => Self::Crc64(CRC64.digest()),
            "sha1" => Self::Sha1(sha1::Sha1::new()),
            "sha256" => Self::Sha256(sha2::Sha256::new()),
            _ => return None,
        })
    }

    pub fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::Crc32(sum) => sum.update(bytes),
            Self::Crc64(sum) => sum.update(bytes),
            Self::Sha1(sum) => sum.update(bytes),
            Self::Sha256(sum) => sum.update(bytes),
        }
    }

    pub fn into_text(self) -> String {
        match self {
            Self::Crc32(sum) => STANDARD.encode(sum.finalize().to_be_bytes()),
            Self::Crc64(sum) => STANDARD.encode(sum.finalize().to_be_bytes()),
            Self::Sha1(sum) => STANDARD.encode(sum.finalize()),
            Self::Sha256(sum) => STANDARD.encode(sum.finalize()),
        }
    }
}

impl Framer {
    /// `announced` is the value of `x-amz-trailer`, and `length` that of the body without its frames.
    pub fn new(announced: &[u8], length: u64) -> Result<Self, Flaw> {
        let name = String::from_utf8_lossy(announced).trim().to_ascii_lowercase();
        let is_one_word = |algorithm: &&str| algorithm.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let algorithm = name.strip_prefix("x-amz-checksum-").filter(is_one_word);
        let algorithm = algorithm.ok_or(Flaw::Trailer)?;

        Ok(Self { checksum: Checksum::named(algorithm), name, unsent: length, left_in_chunk: 0 })
    }

    /// Of all that will be sent. `None` if that of the checksum is not known.
    pub fn framed_length(&self) -> Option<u64> {
        let frame = |size: u64| (chunk_header(size).len() + LINE_END.len()) as u64;
        let (whole_chunks, rest) = (self.unsent / CHUNK_BYTES, self.unsent % CHUNK_BYTES);

        let frames = whole_chunks * frame(CHUNK_BYTES) + if rest > 0 { frame(rest) } else { 0 };
        let ending = self.ending(&self.checksum.clone()?.into_text());
        self.unsent.checked_add(frames + ending.len() as u64)
    }

    pub fn push(&mut self, mut piece: Bytes, out: &mut VecDeque<Bytes>) {
        self.checksum.iter_mut().for_each(|checksum| checksum.update(&piece));

        // The decoder gives no more than was announced.
        while !piece.is_empty() && self.unsent > 0 {
            if self.left_in_chunk == 0 {
                self.left_in_chunk = self.unsent.min(CHUNK_BYTES);
                out.push_back(chunk_header(self.left_in_chunk).into());
            }

            let part = piece.split_to(piece.len().min(self.left_in_chunk as usize));
            self.left_in_chunk -= part.len() as u64;
            self.unsent -= part.len() as u64;

            out.push_back(part);
            out.extend((self.left_in_chunk == 0).then_some(LINE_END));
        }
    }

    /// The rest of the body. None of `last` is in it unless the checksum is right.
    pub fn finish(mut self, last: Bytes, trailer: &[String]) -> Result<VecDeque<Bytes>, Flaw> {
        let mut rest = VecDeque::new();
        self.push(last, &mut rest);

        let given = match trailer {
            [only] => only.split_once(':').filter(|(name, _)| name.eq_ignore_ascii_case(&self.name)),
            _ => None,
        };
        let given = given.ok_or(Flaw::Trailer)?.1.trim();

        if self.checksum.take().is_some_and(|checksum| checksum.into_text() != given) {
            return Err(Flaw::Checksum);
        }
        rest.push_back(self.ending(given).into());
        Ok(rest)
    }

    fn ending(&self, checksum: &str) -> String {
        format!("0\r\n{}:{checksum}\r\n\r\n", self.name)
    }
}

fn chunk_header(size: u64) -> String {
    format!("{size:x}\r\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The CRCs are the catalogue's check values.
    #[test]
    fn each_algorithm_takes_its_own_sum_and_no_other() {
        for (algorithm, sum) in [
            ("crc32", "cbf43926"),
            ("crc32c", "e3069283"),
            ("crc64nvme", "ae8b14860a799888"),
            ("sha1", "f7c3bc1d808e04732adf679965ccc34ca7ae3441"),
            ("sha256", "15e2b0d3c33891ebb0f1ef609ec419420c20e320ce94c65fbc8c3312448eb225"),
        ] {
            let name = format!("x-amz-checksum-{algorithm}");
            let trailer = [format!("{name}:{}", STANDARD.encode(base16ct::lower::decode_vec(sum).unwrap()))];
            let outcome =
                |body: &'static str| Framer::new(name.as_bytes(), 9).unwrap().finish(body.into(), &trailer);

            assert!(outcome("123456789").is_ok(), "{algorithm}");
            assert_eq!(outcome("123456780"), Err(Flaw::Checksum));
        }
    }

    #[test]
    fn the_length_is_as_it_was_announced() {
        for length in [0, 1, 16, CHUNK_BYTES - 1, CHUNK_BYTES, 2 * CHUNK_BYTES + 5] {
            let body = Bytes::from(vec![7; length as usize]);
            let trailer =
                format!("x-amz-checksum-crc32:{}", STANDARD.encode(CRC32.checksum(&body).to_be_bytes()));
            let mut framer = Framer::new(b"x-amz-checksum-crc32", length).unwrap();
            let (announced, mut sent) = (framer.framed_length(), VecDeque::new());

            framer.push(body.slice(..body.len() / 3), &mut sent);
            sent.extend(framer.finish(body.slice(body.len() / 3..), &[trailer]).unwrap());
            assert_eq!(Some(sent.iter().map(|part| part.len() as u64).sum()), announced);
        }
    }
}
