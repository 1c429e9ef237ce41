//! How the commands and the builder write IDs, times, sentences and JSON.

use crate::text::{rfc3339, visible_chars};
use std::borrow::Cow;

/// An account or key ID as `0a1b…2c3d`.
pub(crate) fn abbreviate(id: &str) -> String {
    match (id.get(..4), id.get(id.len().saturating_sub(4)..)) {
        (Some(start), Some(end)) if id.len() > 9 => format!("{start}…{end}"),
        _ => id.to_owned(),
    }
}

/// Unix seconds as `2026-01-31 12:00`, in UTC.
pub(crate) fn to_the_minute(seconds: i64) -> String {
    rfc3339(seconds).replace('T', " ").chars().take(16).collect()
}

/// Serialised JSON in which DEL, C1 controls and invisible characters are escaped too. It means the same.
///
/// On Windows so is all that is not ASCII, which PowerShell 5.1 would read in a legacy code page.
pub(crate) fn printable_json(json: &str) -> Cow<'_, str> {
    if json.is_ascii() && !json.contains('\x7f') {
        return Cow::Borrowed(json);
    }
    let (plain, json) = json.split_at(json.bytes().take_while(|&byte| byte < 0x7f).count());
    let mut shown = String::with_capacity(plain.len() + json.len() + 8) + plain;
    for (c, visible) in visible_chars(json) {
        if c < '\x7f' || (visible && !cfg!(windows)) {
            shown.push(c);
        } else {
            shown.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    Cow::Owned(shown)
}

/// A message as a sentence of its own.
pub(crate) fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}
