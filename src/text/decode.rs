//! The one reader for policies, env files, the config and pasted tokens: bytes as people save them, to text.

use crate::{Error, Result};
use zeroize::Zeroizing;

pub(crate) const MAX_INPUT_BYTES: usize = 1 << 20;

const SAVE_AS_UTF8: &str = "save it as UTF-8";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

impl Encoding {
    /// The encoding that a byte-order mark declares, and the mark's length.
    pub fn marked(bytes: &[u8]) -> (Self, usize) {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true }, 2),
            _ => (Self::Utf8, 0),
        }
    }

    pub fn utf16_unit(pair: [u8; 2], big_endian: bool) -> u16 {
        if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
    }
}

/// Decodes what the bytes declare and never guesses: a wrong guess would sign another path.
pub(crate) fn decode(bytes: &[u8]) -> Result<Zeroizing<String>> {
    refuse_oversize(bytes.len())?;
    let (encoding, mark) = Encoding::marked(bytes);
    let body = &bytes[mark..];
    match encoding {
        Encoding::Utf16 { big_endian } => tidy(&decode_utf16(body, big_endian)?),
        Encoding::Utf8 if body.contains(&0) => Err(zero_bytes()),
        Encoding::Utf8 => match str::from_utf8(body) {
            Ok(text) => tidy(text),
            Err(error) => {
                let valid =
                    Zeroizing::new(String::from_utf8_lossy(&body[..error.valid_up_to()]).into_owned());
                let message = "this is not UTF-8; it looks like a legacy code page such as Windows-1252";
                Err(Error::new(message, SAVE_AS_UTF8).on_line(last_line(&valid)))
            }
        },
    }
}

/// Like [`decode`], but a byte of a legacy code page becomes `stand_in`.
///
/// The caller must make sure that no such place counts for anything.
pub(crate) fn decode_with(bytes: &[u8], stand_in: char) -> Result<Zeroizing<String>> {
    refuse_oversize(bytes.len())?;
    let (Encoding::Utf8, mark) = Encoding::marked(bytes) else { return decode(bytes) };

    // Room for the worst case, so that growing leaves no unwiped copy behind.
    let mut text = Zeroizing::new(String::with_capacity(bytes.len() * stand_in.len_utf8()));
    for chunk in bytes[mark..].utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| stand_in));
    }
    even_out(&text)
}

/// Like [`decode`], but a legacy code page passes where it changes nothing that `meaning` returns.
///
/// Such text is taken as Windows-1252, which gives each byte a character of its own, so none is lost.
pub(crate) fn decode_despite_code_page<T: PartialEq>(
    bytes: &[u8],
    meaning: impl Fn(&str) -> Result<T>,
) -> Result<Zeroizing<String>> {
    let refusal = match decode(bytes) {
        Err(error) if Encoding::marked(bytes).1 == 0 && bytes.len() <= MAX_INPUT_BYTES => error,
        outcome => return outcome,
    };

    let read_with = |beyond_ascii: fn(u8) -> char| {
        let to_char = |&byte: &u8| if byte.is_ascii() { char::from(byte) } else { beyond_ascii(byte) };
        let text = tidy(&Zeroizing::new(bytes.iter().map(to_char).collect::<String>()))?;
        Ok::<_, Error>((meaning(&text)?, text))
    };
    match (read_with(windows_1252), read_with(|_| char::REPLACEMENT_CHARACTER)) {
        (Ok((one, text)), Ok((other, _))) if one == other => Ok(text),
        _ => Err(refusal),
    }
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

    // From 0xA0 on, it is Latin-1.
    FROM_0X80.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::from(byte))
}

/// Evens out line ends and takes off a Markdown fence. Every line keeps its number.
pub(crate) fn tidy(text: &str) -> Result<Zeroizing<String>> {
    refuse_oversize(text.len())?;
    even_out(text)
}

fn even_out(text: &str) -> Result<Zeroizing<String>> {
    if text.contains('\0') {
        return Err(zero_bytes());
    }
    let mut lines = lines(text.trim_start_matches('\u{feff}'));
    let filled = |line: &&str| !line.trim().is_empty();
    if let (Some(first), Some(last)) = (lines.iter().position(filled), lines.iter().rposition(filled))
        && let Some(fence) = ["```", "~~~"].into_iter().find(|fence| lines[first].trim().starts_with(fence))
    {
        let closing = lines[last].trim();
        // Text after the fence, or a fence cut off, could hold the lines that narrow a policy.
        if first == last || !closing.starts_with(fence) || closing.contains(|c| !fence.contains(c)) {
            let message = "a Markdown fence opens here, but the text does not end with its closing fence";
            return Err(Error::new(message, "keep only what stands inside the fence").on_line(first + 1));
        }
        (lines[first], lines[last]) = ("", "");
    }
    Ok(Zeroizing::new(lines.join("\n")))
}

pub(crate) fn lines(text: &str) -> Vec<&str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n'])).collect()
}

fn last_line(text: &str) -> usize {
    lines(text).len()
}

fn decode_utf16(body: &[u8], big_endian: bool) -> Result<Zeroizing<String>> {
    let (pairs, rest) = body.as_chunks::<2>();
    // Room for the worst case, so that growing leaves no unwiped copy behind.
    let mut text = Zeroizing::new(String::with_capacity(pairs.len() * 3));
    let broken = |text: &str| {
        Error::new("this UTF-16 text is damaged or cut short", SAVE_AS_UTF8).on_line(last_line(text))
    };
    for decoded in char::decode_utf16(pairs.iter().map(|&pair| Encoding::utf16_unit(pair, big_endian))) {
        let c = decoded.map_err(|_| broken(&text))?;
        text.push(c);
    }
    if rest.is_empty() { Ok(text) } else { Err(broken(&text)) }
}

pub(crate) fn zero_bytes() -> Error {
    Error::new("this holds zero bytes: it is binary, UTF-32, or UTF-16 with no byte-order mark", SAVE_AS_UTF8)
}

fn refuse_oversize(length: usize) -> Result<()> {
    if length > MAX_INPUT_BYTES {
        return Err(Error::new("this input is over the limit of 1 MiB", "check that it is the right file"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_becomes_one_newline() {
        assert_eq!(*decode(b"a\r\nb\rc\n\r\nd").unwrap(), "a\nb\nc\n\nd");
    }

    #[test]
    fn a_fence_goes_and_line_numbers_stay() {
        assert_eq!(*tidy("\n```toml\na\n```\n").unwrap(), "\n\na\n\n");
    }

    #[test]
    fn text_after_the_fence_is_refused() {
        assert_eq!(tidy("```\na\n```\nprefixes = ['x/']").unwrap_err().first().line(), Some(1));
    }

    #[test]
    fn a_legacy_byte_is_placed_on_its_line() {
        assert_eq!(decode(b"a\rb\r\ncaf\xe9").unwrap_err().first().line(), Some(3));
    }

    #[test]
    fn damaged_utf16_is_refused() {
        for bytes in [&b"\xff\xfea\0b"[..], b"\xff\xfe\x00\xd8a\0"] {
            assert!(decode(bytes).unwrap_err().to_string().contains("damaged"));
        }
    }
}
