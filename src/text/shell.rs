//! Words of a shell's command line, for a person to paste.

use super::has_invisible;

/// One word, on one line. Only one with an invisible character needs bash or zsh.
pub(crate) fn word(text: &str) -> String {
    if !text.is_empty() && !text.starts_with('=') && text.bytes().all(is_plain) {
        return text.to_owned();
    }
    if !has_invisible(text) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }

    let spelt =
        |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("\\x{byte:02x}") };
    format!("$'{}'", text.bytes().map(spelt).collect::<String>())
}

/// Reads back what [`word`] wrote, with spaces between. `None` for any other shell syntax.
pub(crate) fn split(line: &str) -> Option<Vec<String>> {
    let (mut words, mut rest) = (vec![String::new()], line);
    while let Some(first) = rest.chars().next() {
        let word = words.last_mut()?;
        rest = if let Some(after) = rest.strip_prefix(r"\'") {
            word.push('\'');
            after
        } else if let Some(quoted) = rest.strip_prefix("$'") {
            let (spelt, after) = quoted.split_once('\'')?;
            word.push_str(
                &percent_encoding::percent_decode_str(&spelt.replace(r"\x", "%")).decode_utf8().ok()?,
            );
            after
        } else if let Some(quoted) = rest.strip_prefix('\'') {
            let (text, after) = quoted.split_once('\'')?;
            word.push_str(text);
            after
        } else if first == ' ' {
            words.push(String::new());
            &rest[1..]
        } else if u8::try_from(first).is_ok_and(is_plain) {
            word.push(first);
            &rest[1..]
        } else {
            return None;
        };
    }
    Some(words)
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"/:._-=,".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_read_back_as_they_were() {
        let words = ["a", "", "it's", "$(x) `y`", "%41\\x41\n", "é\u{2028}'", "--var=a b"];
        assert_eq!(split(&words.map(word).join(" ")).unwrap(), words);
        assert_eq!(split("a; rm"), None);
    }
}
