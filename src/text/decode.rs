//! Bytes as people save them, to text: UTF-8, or UTF-16 with a byte-order mark.

use crate::error::{Error, Result};
use zeroize::Zeroizing;

pub(crate) const MAX_INPUT_BYTES: usize = 1 << 20;
/// What a byte becomes that the encoding does not have.
pub(crate) const UNDECODED: char = char::REPLACEMENT_CHARACTER;
const SAVE_AS_UTF8: &str = "save it as UTF-8";

/// A byte that is not understood becomes [`UNDECODED`]. The error about it comes beside the text.
pub(crate) fn decode_lossy(bytes: &[u8]) -> Result<(Zeroizing<String>, Option<Error>)> {
    refuse_oversize(bytes.len())?;
    let (text, encoding, has_undecoded) = encoding_rs::UTF_8.decode(bytes);
    let text = even_out(&Zeroizing::new(text.into_owned()))?;

    let line = text.lines().position(|line| has_undecoded && line.contains(UNDECODED));
    let name = encoding.name();
    let message = format!("this is not {name}; it is damaged, or in a legacy code page such as Windows-1252");
    Ok((text, line.map(|index| Error::new(message, SAVE_AS_UTF8).on_line(index + 1))))
}

/// A byte that is not understood is an error, unless it changes nothing that `meaning` returns.
pub(crate) fn decode_for<T: PartialEq>(
    bytes: &[u8],
    meaning: impl Fn(&str) -> Result<T>,
) -> Result<Zeroizing<String>> {
    match decode_lossy(bytes)? {
        (text, None) => Ok(text),
        (text, Some(undecoded)) => match (meaning(&text), meaning(&text.replace(UNDECODED, "?"))) {
            (Ok(one), Ok(other)) if one == other => Ok(text),
            _ => Err(undecoded),
        },
    }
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

    fn decode(bytes: &[u8]) -> Result<Zeroizing<String>> {
        decode_for(bytes, |text| Ok(text.to_owned()))
    }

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
            assert!(decode(bytes).unwrap_err().to_string().contains("not UTF-16LE"));
        }
    }
}
