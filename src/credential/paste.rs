//! Finds the token in pasted text: alone, inside any output format or URL, or wrapped by a mail program.

use crate::Error;
use crate::policy::MAX_TOKEN_BYTES;
use crate::policy::claims::{SIGNATURE_LENGTH, TOKEN_PREFIX};
use crate::secret::Secret;
use crate::secret::shape::{JWT_START, SESSION_TOKEN_START};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};
use zeroize::Zeroizing;

/// Why text gave no token.
#[derive(Debug)]
pub(crate) enum Undecoded {
    /// It holds nothing that looks like one, or is past a limit.
    NoToken(Error),
    /// It starts as a token does, but is cut short or garbled.
    Damaged(Error),
    /// Its claims are JSON, which a server might read although we cannot take the token as a whole.
    Odd(Error),
}

/// `jwt/eyJ` in base64, and `{"alg"`.
const WHOLE_SESSION_TOKEN_START: &str = "and0L2V5S";
const WHOLE_JWT_START: &str = "eyJhbGci";

/// How the JWT was wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapping {
    /// Standard padded base64, as R2 wants.
    Standard,
    /// The URL-safe alphabet, or no padding.
    UrlSafe,
    Bare,
}

pub(super) fn find_jwt(text: &str) -> Result<(Secret, Wrapping), Undecoded> {
    let text = [("%2B", "+"), ("%2F", "/"), ("%3D", "="), ("\\/", "/")]
        .iter()
        .fold(Zeroizing::new(text.to_owned()), |text, (from, to)| Zeroizing::new(text.replace(from, to)));
    if let Some(start) = start_of(&text, WHOLE_SESSION_TOKEN_START, SESSION_TOKEN_START) {
        return unwrap_session_token(&text[start..]);
    }
    let start = start_of(&text, WHOLE_JWT_START, JWT_START).ok_or_else(|| {
        let help = "give the session token (it starts with and0L), its JWT, or a block that r2mint printed";
        Undecoded::NoToken(Error::new("no session token was found", help))
    })?;
    let (jwt, breaks) = gather(&text[start..], |c| c.is_ascii_alphanumeric() || "-_.".contains(c))?;
    let end = jwt_length(jwt.expose().as_bytes()).filter(|end| breaks.contains(end));
    Ok((jwt.expose()[..end.unwrap_or(jwt.expose().len())].into(), Wrapping::Bare))
}

/// A key such as `Grand0Lodge.png` may hold the short start too, so that one counts only at the start of a word.
fn start_of(text: &str, whole_start: &str, short_start: &str) -> Option<usize> {
    let starts_word = |&at: &usize| {
        let before = &text[..at];
        !before.ends_with(|c: char| c.is_ascii_alphanumeric()) || before.ends_with("\\n")
    };

    text.find(whole_start).or_else(|| text.match_indices(short_start).map(|(at, _)| at).find(starts_word))
}

fn unwrap_session_token(text: &str) -> Result<(Secret, Wrapping), Undecoded> {
    let (gathered, breaks) = gather(text, |c| c.is_ascii_alphanumeric() || "+/-_=".contains(c))?;
    let mut encoded = gathered.expose();
    // Text that follows the token, such as a mail's greeting, ends where the signature says it must.
    if let Some(length) = jwt_length(&decode_leniently(encoded)) {
        let ends = [length.div_ceil(3) * 4, (length * 4).div_ceil(3)];
        encoded = ends.into_iter().find(|end| breaks.contains(end)).map_or(encoded, |end| &encoded[..end]);
    }
    let decoded = decode_leniently(encoded);
    let jwt = decoded.strip_prefix(TOKEN_PREFIX.as_bytes()).and_then(|jwt| str::from_utf8(jwt).ok());
    let Some(jwt) = jwt else {
        let error = Error::new("the session token is damaged or cut short", "copy all of it again");
        return Err(Undecoded::Damaged(error));
    };

    let is_standard = encoded.len() % 4 == 0 && !encoded.contains(['-', '_']);
    Ok((jwt.into(), if is_standard { Wrapping::Standard } else { Wrapping::UrlSafe }))
}

/// Joins the token's pieces across line breaks, and notes the length after each piece.
fn gather(mut rest: &str, belongs: fn(char) -> bool) -> Result<(Secret, Vec<usize>), Undecoded> {
    let (mut joined, mut breaks) = (Secret::default(), Vec::new());
    loop {
        let (piece, after) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
        let is_next_setting = piece.trim_end_matches('=').contains('=') || after.starts_with(" =");
        if piece.is_empty() || (is_next_setting && !joined.is_empty()) {
            return Ok((joined, breaks));
        }
        // Only the first pieces can overflow alone; later ones may be the text that follows the token.
        if joined.expose().len() + piece.len() > MAX_TOKEN_BYTES {
            let is_whole =
                jwt_length(joined.expose().as_bytes()).or(jwt_length(&decode_leniently(joined.expose())));
            return match is_whole {
                Some(_) => Ok((joined, breaks)),
                None => {
                    let message = "the session token is over the limit of 64 KiB";
                    Err(Undecoded::NoToken(Error::new(message, "check what was pasted")))
                }
            };
        }
        joined.push_str(piece);
        breaks.push(joined.expose().len());
        rest = after.trim_start_matches(|c: char| c.is_whitespace() || c == '>');
    }
}

/// Where an HS256 JWT at the start of these bytes must end.
fn jwt_length(bytes: &[u8]) -> Option<usize> {
    let (second_dot, _) = bytes.iter().enumerate().filter(|&(_, &byte)| byte == b'.').nth(1)?;
    Some(second_dot + 1 + SIGNATURE_LENGTH)
}

/// Decodes as much as there is, in either alphabet, so that a faulty token can still be explained.
pub(crate) fn decode_leniently(encoded: &str) -> Zeroizing<Vec<u8>> {
    const CONFIG: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    const LENIENT: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, CONFIG);
    let mut standard = Zeroizing::new(Vec::with_capacity(encoded.len()));
    standard.extend(encoded.bytes().take_while(|&byte| byte != b'=').map(|byte| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    }));
    if standard.len() % 4 == 1 {
        standard.pop();
    }
    Zeroizing::new(LENIENT.decode(&*standard).unwrap_or_default())
}

impl From<Undecoded> for Error {
    fn from(undecoded: Undecoded) -> Self {
        let (Undecoded::NoToken(error) | Undecoded::Damaged(error) | Undecoded::Odd(error)) = undecoded;
        error
    }
}
