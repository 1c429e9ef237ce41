//! Windows PowerShell 5.1 pipes each non-ASCII character as `?`, and reads output in a legacy code page.

use crate::{Error, Result};
use std::borrow::Cow;

/// For paths or values from standard input. Two people's names could otherwise come to one folder.
pub(crate) fn refuse_lost_characters<'a>(mut piped: impl Iterator<Item = &'a str>) -> Result<()> {
    if cfg!(windows) && piped.any(|text| text.contains('?')) {
        return Err(Error::new(
            "a ? from a pipe may stand for a character that was lost",
            "name the file instead; in Windows PowerShell, $OutputEncoding = [Text.UTF8Encoding]::new() also helps",
        ));
    }
    Ok(())
}

/// Our own TOML, in a form that no code page changes. All its strings take escapes.
pub(crate) fn pipeable_toml(toml: &str) -> Cow<'_, str> {
    if !cfg!(windows) {
        return Cow::Borrowed(toml);
    }

    let escaped = |c: char| match u32::from(c) {
        ..0x80 => c.to_string(),
        code @ ..0x1_0000 => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    };
    toml.chars().map(escaped).collect()
}
