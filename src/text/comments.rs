//! The comments in the gaps of a TOML document, for edits that must keep them.

use toml_edit::{Decor, RawString};

pub(crate) fn raw(text: Option<&RawString>) -> &str {
    text.and_then(RawString::as_str).unwrap_or("")
}

pub(crate) fn around(decor: &Decor) -> String {
    comments(raw(decor.prefix()), "") + &comments(raw(decor.suffix()), "")
}

pub(crate) fn comments(gap: &str, indent: &str) -> String {
    gap.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(|line| format!("{indent}{line}\n"))
        .collect()
}
