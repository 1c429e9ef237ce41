//! The one rule for the value of a variable. A signer gets it as patterns, which a test holds to these functions.

use super::finding::named;
use super::{Accepted, Kind, slips};
use crate::error::Remedy;
use crate::policy::MAX_PATH_BYTES;
use crate::secret::shape;
use crate::{Error, Finding, Result};
use unicode_normalization::is_nfc;

/// One way in which a value can be wrong.
pub(crate) struct Rule {
    kind: Kind,
    /// Goes on from "the value of user".
    pub problem: &'static str,
    advice: &'static str,
    is_broken_by: fn(&str) -> bool,
}

const ONE_SEGMENT: &str = "give one plain segment of a path, such as 42";

/// What keeps a value within one segment of a path.
const SEGMENT_RULES: [Rule; 5] = [
    Rule {
        kind: Kind::BlankValue,
        problem: "is empty",
        advice: ONE_SEGMENT,
        is_broken_by: |value| value.trim().is_empty(),
    },
    Rule {
        kind: Kind::NotASegment,
        problem: "is . or ..",
        advice: ONE_SEGMENT,
        is_broken_by: |value| matches!(value, "." | ".."),
    },
    Rule {
        kind: Kind::NotASegment,
        problem: "is over 1,024 bytes, R2's limit on a key",
        advice: ONE_SEGMENT,
        is_broken_by: |value| value.len() > MAX_PATH_BYTES,
    },
    Rule {
        kind: Kind::NotASegment,
        problem: "holds a /",
        advice: ONE_SEGMENT,
        is_broken_by: |value| value.contains('/'),
    },
    Rule {
        kind: Kind::NotASegment,
        problem: "holds a control character",
        advice: ONE_SEGMENT,
        is_broken_by: |value| value.contains(char::is_control),
    },
];

/// What would give several people one path, or one person a path that nobody meant.
const MEANING_RULES: [Rule; 12] = [
    Rule {
        kind: Kind::Secret,
        problem: "holds a Cloudflare key or token, which the holder could read",
        advice: "remove it, and roll that key",
        is_broken_by: shape::holds_marked_key,
    },
    Rule {
        kind: Kind::BlankValue,
        problem: "is what a program prints for no value, so everyone without one would share this path",
        advice: "correct the program or the query that made it",
        is_broken_by: is_blank,
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "is a long number that a spreadsheet has rounded, so several people may share this path",
        advice: "format the column as text, fill it from the source again, and export it",
        is_broken_by: is_scientific,
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "is a spreadsheet's error mark or formula",
        advice: "format the column as text, fill it from the source again, and export it",
        is_broken_by: |value| {
            SPREADSHEET_ERRORS.contains(&value) || value.starts_with("###") || value.starts_with("=\"")
        },
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "has lost characters to a legacy code page, so several people may share this path",
        advice: "export it again as CSV UTF-8",
        is_broken_by: has_lost_characters,
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "has a space at one end",
        advice: "take the space off",
        is_broken_by: slips::has_outer_space,
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "holds an invisible character",
        advice: "remove that character where the value comes from",
        is_broken_by: slips::has_invisible,
    },
    Rule {
        kind: Kind::DamagedValue,
        problem: "is not in NFC, the Unicode form in which R2 stores keys, so two people may share this path",
        advice: "normalise it to NFC where it comes from",
        is_broken_by: |value| !value.is_ascii() && !is_nfc(value),
    },
    Rule {
        kind: Kind::QuestionMark,
        problem: "holds a ?, which often stands for a character that a legacy code page has lost",
        advice: "export it again as CSV UTF-8",
        is_broken_by: |value| value.contains('?'),
    },
    Rule {
        kind: Kind::Wildcard,
        problem: "holds a *, which matches only a literal *",
        advice: "give one value, and mint again for each other",
        is_broken_by: |value| value.contains('*'),
    },
    Rule {
        kind: Kind::Placeholder,
        problem: "is itself a placeholder, which nothing has filled",
        advice: "check the quotes in the shell or the template that gave it",
        is_broken_by: is_placeholder,
    },
    Rule {
        kind: Kind::Quoted,
        problem: "has quotes as a part of it",
        advice: "take the quotes off",
        is_broken_by: |value| slips::inside_quotes(value).is_some(),
    },
];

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

/// The rules that hold under a policy.
pub(crate) fn rules(accepted: Accepted) -> impl Iterator<Item = &'static Rule> {
    SEGMENT_RULES.iter().chain(&MEANING_RULES).filter(move |rule| !accepted.contains(rule.kind))
}

/// Whether accepting this finding lets more values through.
pub(crate) fn is_about_values(kind: Kind) -> bool {
    MEANING_RULES.iter().any(|rule| rule.kind == kind)
}

/// Passes a value only if it may be signed.
pub(crate) fn check_value<'a>(name: &str, value: Option<&'a str>, accepted: Accepted) -> Result<&'a str> {
    check(name, value, rules(accepted), accepted)
}

/// Passes whatever stays one segment of a path. For judging, where no value may be overlooked.
pub(crate) fn check_segment<'a>(name: &str, value: Option<&'a str>) -> Result<&'a str> {
    check(name, value, SEGMENT_RULES.iter(), Accepted::default())
}

/// No error repeats the value, which may be a secret.
fn check<'a>(
    name: &str,
    value: Option<&'a str>,
    mut rules: impl Iterator<Item = &'static Rule>,
    accepted: Accepted,
) -> Result<&'a str> {
    let Some(value) = value else {
        let message = format!("the variable {name} has no value");
        return Err(Error::with_remedy(message, "", Remedy::about(Remedy::GIVE_VALUE, name.to_owned())));
    };
    let Some(rule) = rules.find(|rule| (rule.is_broken_by)(value)) else { return Ok(value) };

    let error = Finding::error(format!("the value of {name} {}", rule.problem));
    Err(named(error, rule.kind, rule.advice, accepted, super::TOML).into())
}

fn is_blank(value: &str) -> bool {
    let starts_with =
        |start: &str| value.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    let has_blank_ends = BLANK_ENDS.iter().any(|&(start, end)| value.ends_with(end) && starts_with(start));
    let is_a_person = matches!(value, "Nan" | "Nil");

    has_blank_ends || (!is_a_person && BLANKS.iter().any(|blank| value.eq_ignore_ascii_case(blank)))
}

/// `1.23457E+17`, also with a decimal comma. Without a point or a sign, `1e17` may well be an ID.
fn is_scientific(value: &str) -> bool {
    let Some((mantissa, exponent)) = value.split_once(['E', 'e']) else { return false };
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let signed = exponent.strip_prefix('+');

    match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => {
            is_digits(whole) && is_digits(fraction) && is_digits(signed.unwrap_or(exponent))
        }
        None => is_digits(mantissa) && signed.is_some_and(is_digits),
    }
}

fn has_lost_characters(value: &str) -> bool {
    // UTF-8 that was read as Latin-1 has nothing but such runs outside ASCII, as in `JosÃ©`.
    let is_all_runs = |leads: std::ops::RangeInclusive<char>, length: usize| {
        let mut rest = value.chars();
        while let Some(lead) = rest.find(|c| !c.is_ascii()) {
            let trailing = rest.by_ref().take(length - 1).filter(|c| ('\u{a0}'..='\u{bf}').contains(c));
            if !leads.contains(&lead) || trailing.count() != length - 1 {
                return false;
            }
        }
        true
    };
    let is_misread = !value.is_ascii() && (is_all_runs('Â'..='ß', 2) || is_all_runs('á'..='ï', 3));

    is_misread || value.contains("??") || value.contains(char::REPLACEMENT_CHARACTER)
}

/// The whole value is a name in some tool's brackets. A GUID in braces is too long for a name.
fn is_placeholder(value: &str) -> bool {
    const LONGEST_NAME: usize = 31;

    let is_name = |name: &str| {
        name.len() <= LONGEST_NAME
            && name.starts_with(|c: char| c.is_ascii_alphabetic() || "_. ".contains(c))
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_. -".contains(c))
    };
    let mut brackets = super::placeholders::BRACKETS.into_iter().chain([("$", ""), (":", "")]);

    value.contains("${")
        || super::placeholders::UNNAMED.contains(&value)
        || brackets.any(|(open, close)| {
            value.strip_prefix(open).and_then(|rest| rest.strip_suffix(close)).is_some_and(is_name)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name_for(value: &str, accepted: Accepted) -> Option<&'static str> {
        check_value("user", Some(value), accepted).err()?.first().name()
    }

    #[test]
    fn each_bad_value_has_its_name_and_only_some_can_be_accepted() {
        let token = format!("cfoat_{}", "Ab3".repeat(14));
        for (kind, values) in [
            (Kind::DamagedValue, &["jose\u{301}", " 42", "42 ", "4\u{200b}2", "42\u{a0}"][..]),
            (Kind::DamagedValue, &["1.23457E+17", "1,23457E+17", "1E+17", "1.2345e17", "#REF!", "=\"007\""]),
            (Kind::DamagedValue, &["??", "Jos\u{fffd}", "JosÃ©"]),
            (Kind::BlankValue, &["", "null", "NULL", "undefined", "None", "NaN", "[object Object]"]),
            (Kind::NotASegment, &["..", "a/b", "a\n"]),
            (Kind::Secret, &[&token]),
            (Kind::Placeholder, &["${user}", "$USER", "{user}", "{{ user.id }}", "%USER%", "<user>", "%s"]),
            (Kind::Wildcard, &["*"]),
            (Kind::QuestionMark, &["Jos?"]),
            (Kind::Quoted, &["'42'"]),
        ] {
            for value in values {
                assert_eq!(name_for(value, Accepted::default()), Some(kind.name()), "{value}");
                let passes = name_for(value, Kind::acceptable().collect()).is_none();
                assert_eq!(passes, kind.can_be_accepted(), "{value}");
            }
        }
    }

    #[test]
    fn ordinary_values_pass() {
        for value in [
            "007",
            "2.0",
            "1e17",
            "12e34",
            "a@b.example",
            "a%40b.example",
            "josé",
            "auth0|17",
            "CORP\\ann",
            "O'Brien",
            "Nan",
            "nullable",
            "Ann Lee",
            "山田\u{3000}太郎",
            "{e3b0c442-98fc-1c14-9afb-f4c8996fb924}",
            "cfk_reports",
        ] {
            assert_eq!(name_for(value, Accepted::default()), None, "{value}");
        }
    }
}
