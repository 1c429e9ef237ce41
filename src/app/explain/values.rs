//! Values that were damaged on their way here, or are what a program prints when it has none.

use crate::policy::lint::Kind;
use crate::policy::lint::slips::{self, Slip};

/// The signers refuse the same values.
const BLANKS: [&str; 12] = [
    "null",
    "(null)",
    "<null>",
    "undefined",
    "none",
    "nil",
    "<nil>",
    "nan",
    "<na>",
    "\\n",
    "<no value>",
    "00000000-0000-0000-0000-000000000000",
];
/// How JavaScript starts and ends the text of an object, and Go that of a missing argument.
const BLANK_ENDS: [(&str, char); 2] = [("[object ", ']'), ("%!", ')')];
const SPREADSHEET_ERRORS: [&str; 6] = ["#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"];

pub(super) fn find(value: &str) -> Vec<Slip> {
    let checks = [
        slips::outer_space(value),
        slips::invisible(value),
        slips::not_nfc(value),
        blank(value),
        spreadsheet(value),
        lost_characters(value),
        unfilled(value),
    ];
    checks.into_iter().flatten().collect()
}

/// Whether the value can neither draw a warning nor bring one into a path. Nearly every value is.
pub(super) fn is_plain(value: &str, bucket: &str) -> bool {
    value.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.' | b'@'))
        && value != bucket
        && !value.starts_with("cf")
        && !is_blank(value)
        && !is_scientific(value)
}

fn is_blank(value: &str) -> bool {
    let starts_with =
        |start: &str| value.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    let has_blank_ends = BLANK_ENDS.iter().any(|&(start, end)| value.ends_with(end) && starts_with(start));
    let is_a_person = matches!(value, "Nan" | "Nil");

    has_blank_ends || (!is_a_person && BLANKS.iter().any(|blank| value.eq_ignore_ascii_case(blank)))
}

fn blank(value: &str) -> Option<Slip> {
    is_blank(value).then(|| {
        let problem = "is what a program prints for no value, so everyone without one would share this path";
        Slip::new(Kind::Blank, "a program's blank", problem)
            .advising("mend the program or the query that made it")
    })
}

/// `1.23457E+17`, also with a decimal comma. Without a point or a sign, `1e17` may well be an ID.
fn is_scientific(value: &str) -> bool {
    let Some((mantissa, exponent)) = value.split_once(['E', 'e']) else { return false };
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());

    match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => {
            is_digits(whole) && is_digits(fraction) && is_digits(exponent.trim_start_matches('+'))
        }
        None => is_digits(mantissa) && exponent.strip_prefix('+').is_some_and(is_digits),
    }
}

fn spreadsheet(value: &str) -> Option<Slip> {
    let slip = |problem| {
        Slip::new(Kind::Spreadsheet, "changed by a spreadsheet", problem)
            .advising("format the column as text, fill it from the source again, and export it")
    };

    if is_scientific(value) {
        Some(slip("is a long number that a spreadsheet has rounded, so several may share this path"))
    } else if SPREADSHEET_ERRORS.contains(&value) || value.starts_with("###") {
        Some(slip("is a spreadsheet's error mark"))
    } else {
        let text = value.strip_prefix("=\"")?.strip_suffix('"')?;
        Some(slip("is a spreadsheet's formula").meaning(Some(text)))
    }
}

fn lost_characters(value: &str) -> Option<Slip> {
    // UTF-8 that was read as Latin-1 turns back into UTF-8.
    let as_bytes: Option<Vec<u8>> = value.chars().map(|c| u8::try_from(c).ok()).collect();
    let restored =
        as_bytes.and_then(|bytes| String::from_utf8(bytes).ok()).filter(|restored| restored != value);

    (restored.is_some() || value.contains(['?', char::REPLACEMENT_CHARACTER])).then(|| {
        let problem = "seems to have lost characters to a legacy code page, so several may share this path";
        Slip::new(Kind::LostCharacters, "lost characters", problem)
            .meaning(restored)
            .advising("export it again as CSV UTF-8")
    })
}

fn unfilled(value: &str) -> Option<Slip> {
    value.contains("${").then(|| {
        Slip::new(Kind::Placeholder, "an unfilled variable", "is itself a variable, which nothing has filled")
            .advising("check the quotes in the shell or the template that gave it")
    })
}
