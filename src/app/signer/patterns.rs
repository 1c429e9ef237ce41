//! The rules for a value as regular expressions, in the syntax that JavaScript, Python and Go share.
//!
//! A test holds them to the library's functions. Each signer tests the rules that are not here in its own way.

use crate::policy::lint::values::Rule;

/// Each by the start of its rule's problem.
const PATTERNS: [(&str, &[&str]); 14] = [
    ("is empty", &["^ *$"]),
    ("is . or ..", &["^[.][.]?$"]),
    ("holds a /", &["/"]),
    ("holds a control character", &["[\0-\u{1f}\u{7f}-\u{9f}]"]),
    ("holds a Cloudflare key or token", &["cf(at|ut|oat|k)_[A-Za-z0-9_-]{36}"]),
    ("is a long number that a spreadsheet has rounded", &["^[0-9]+([.,][0-9]+[Ee][+]?|[Ee][+])[0-9]+$"]),
    ("is a spreadsheet's error mark or formula", &["^#((REF|VALUE|NUM|NULL|ERROR)!|NAME[?])$", "^(###|=\")"]),
    (
        "has lost characters to a legacy code page",
        &[
            "[?][?]|\u{fffd}",
            "^[ -~]*([\u{c2}-\u{df}][\u{a0}-\u{bf}][ -~]*)+$",
            "^[ -~]*([\u{e1}-\u{ef}][\u{a0}-\u{bf}]{2}[ -~]*)+$",
        ],
    ),
    ("has a space at one end", &["^[ \u{3000}]|[ \u{3000}]$"]),
    (
        "holds an invisible character",
        &[
            "[\u{a0}\u{ad}\u{34f}\u{61c}\u{115f}\u{1160}\u{1680}\u{180e}]",
            "[\u{2000}-\u{200b}\u{200e}\u{200f}\u{2028}-\u{202f}]",
            "[\u{205f}-\u{206f}\u{3164}\u{feff}\u{ffa0}\u{fff9}-\u{fffb}\u{e0001}]",
            "(^|[ -~\u{3000}])[\u{200c}\u{200d}\u{fe00}-\u{fe0f}\u{e0020}-\u{e01ef}]",
        ],
    ),
    ("holds a ?", &["[?]"]),
    ("holds a *", &["[*]"]),
    (
        "is itself a placeholder",
        &[
            "[$][{]",
            "^(%s|%d|[{]0?[}])$",
            "^([$:][A-Za-z_. ][A-Za-z0-9_. -]{0,30})$",
            "^#?[{][A-Za-z_. ][A-Za-z0-9_. -]{0,30}[}]$",
            "^[{][{][A-Za-z_. ][A-Za-z0-9_. -]{0,30}[}][}]$",
            "^[$][(][A-Za-z_. ][A-Za-z0-9_. -]{0,30}[)]$",
            "^%[(][A-Za-z_. ][A-Za-z0-9_. -]{0,30}[)]s$",
            "^<[A-Za-z_. ][A-Za-z0-9_. -]{0,30}>$",
            "^%[A-Za-z_. ][A-Za-z0-9_. -]{0,30}%$",
        ],
    ),
    (
        "has quotes as a part of it",
        &["^(\"[^/]*\"|'[^/]*'|`[^/]*`|\u{201c}[^/]*\u{201d}|\u{2018}[^/]*\u{2019})$"],
    ),
];

pub(super) fn of(rule: &Rule) -> &'static [&'static str] {
    PATTERNS.iter().find(|(start, _)| rule.problem.starts_with(start)).map_or(&[], |(_, patterns)| patterns)
}
