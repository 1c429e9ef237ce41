//! How long a credential lives, and how durations are read and written.

use crate::{Error, ErrorKind, Result, text};
use jiff::SpanRelativeTo;
use jiff::fmt::friendly::SpanParser;
use std::{fmt, str::FromStr};

pub(crate) const MAX_SECONDS: u64 = 7 * 86_400;

/// Seconds, letter and word, largest first.
const UNITS: [(u64, char, &str); 4] =
    [(86_400, 'd', "day"), (3_600, 'h', "hour"), (60, 'm', "minute"), (1, 's', "second")];

/// A lifetime of 1 second to 7 days. The default is 15 minutes.
///
/// ```
/// use r2mint::policy::Ttl;
///
/// assert_eq!("1h30m".parse::<Ttl>()?, Ttl::from_seconds(5400)?);
/// assert_eq!("2 hours".parse::<Ttl>()?.to_string(), "2h");
/// assert!("8d".parse::<Ttl>().is_err());
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ttl(u64);

impl Ttl {
    /// A lifetime of that many seconds.
    pub fn from_seconds(seconds: u64) -> Result<Self> {
        let error = match seconds {
            1..=MAX_SECONDS => return Ok(Self(seconds)),
            0 => Error::new("the TTL is zero", "use 1 second to 7 days"),
            _ => Error::new("the TTL is over 7 days, the most that R2 documents", "use \"7d\" or less"),
        };
        Err(error.of_kind(ErrorKind::Policy))
    }

    /// The lifetime in seconds.
    pub fn seconds(self) -> u64 {
        self.0
    }

    pub(crate) fn after(self, start: i64) -> i64 {
        start.saturating_add_unsigned(self.0)
    }
}

impl Default for Ttl {
    fn default() -> Self {
        Self(900)
    }
}

impl FromStr for Ttl {
    type Err = Error;

    /// Reads plain seconds, or whole numbers with units from weeks down to seconds.
    fn from_str(input: &str) -> Result<Self> {
        let is_seconds = input.trim().bytes().all(|byte| byte.is_ascii_digit());
        // In 1,000 and 1.000 the mark may stand before a fraction or between thousands, so neither is read.
        let written =
            input.trim().to_lowercase().replace([',', '.'], " ") + if is_seconds { "s" } else { "" };
        let duration = SpanParser::new()
            .parse_span(written)
            .and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()));

        match duration {
            Ok(whole) if whole.subsec_nanos() == 0 && !whole.is_negative() => {
                Self::from_seconds(whole.as_secs().unsigned_abs())
            }
            _ => {
                let message = format!("the TTL {} is no duration of 1 second to 7 days", text::quoted(input));
                let help = "write whole numbers, as in 900, \"15m\", \"1h30m\", \"2 hours\" or \"7d\"";
                Err(Error::new(message, help).of_kind(ErrorKind::Policy))
            }
        }
    }
}

impl fmt::Display for Ttl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&spell_short(self.0))
    }
}

fn parts(mut seconds: u64) -> impl Iterator<Item = (u64, char, &'static str)> {
    let is_zero = seconds == 0;
    UNITS.into_iter().filter_map(move |(size, letter, word)| {
        let number = seconds / size;
        seconds %= size;
        (number > 0 || (is_zero && size == 1)).then_some((number, letter, word))
    })
}

/// `1h30m`.
pub(crate) fn spell_short(seconds: u64) -> String {
    parts(seconds).map(|(number, letter, _)| format!("{number}{letter}")).collect()
}

/// `1 hour 30 minutes`.
pub(crate) fn spell_out(seconds: u64) -> String {
    parts(seconds).map(|(number, _, word)| text::count(number as usize, word)).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_spellings() {
        for (input, seconds) in [
            ("900", 900),
            ("15m", 900),
            ("1h30m", 5400),
            ("2 hours", 7200),
            ("1 Day, 1 s", 86_401),
            ("7d", 604_800),
        ] {
            assert_eq!(input.parse::<Ttl>().unwrap().seconds(), seconds, "{input}");
        }
    }

    #[test]
    fn refuses_what_could_be_misread() {
        let huge = "99999999999999999999999d";
        for input in [
            "", "0", "-5m", "1.5h", "1h30", "15 15", "5m5m", "1mo", "500ms", "7d1s", "m", "1,000", "1.000s",
            "5m ago", huge,
        ] {
            assert!(input.parse::<Ttl>().is_err(), "{input}");
        }
    }
}
