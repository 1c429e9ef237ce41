//! Words of a shell's command line, for a person to paste.

use crate::text::has_invisible;

/// One word, on one line. Only one with an invisible character needs bash or zsh.
pub(crate) fn word(text: &str) -> String {
    // shlex leaves a line break or an escape sequence as it is. `\x` is spelt too, so that `split` can tell.
    if has_invisible(text) || text.contains(r"\x") {
        let encoded = percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC);
        return format!("$'{}'", encoded.to_string().replace('%', r"\x"));
    }
    let quote = |part| shlex::try_quote(part).expect("a zero byte is an invisible character");
    match text.split_once('=').filter(|(flag, _)| flag.starts_with("--")) {
        Some((flag, value)) => format!("{}={}", quote(flag), quote(value)),
        None => quote(text).into_owned(),
    }
}

/// Reads back a line of what [`word`] wrote.
pub(crate) fn split(line: &str) -> Option<Vec<String>> {
    let decoded = |word: String| match word.strip_prefix('$').filter(|spelt| spelt.contains(r"\x")) {
        Some(spelt) => {
            Some(percent_encoding::percent_decode_str(&spelt.replace(r"\x", "%")).decode_utf8().ok()?.into())
        }
        None => Some(word),
    };
    shlex::split(line)?.into_iter().map(decoded).collect()
}

/// A command line that is still being typed. Nothing in it is expanded.
#[derive(Debug, Default)]
pub(crate) struct OpenLine {
    pub finished: Vec<String>,
    /// The word under the cursor, without its quoting.
    pub current: String,
    open_quote: Option<char>,
}

impl OpenLine {
    pub fn read(typed: &str) -> Self {
        // With one more letter, there is a word under the cursor even after a space.
        let closed_by = |open_quote: Option<char>| {
            let mut finished = shlex::split(&format!("{typed}x{}", String::from_iter(open_quote)))?;
            let current = finished.pop()?.strip_suffix('x')?.to_owned();
            Some(Self { finished, current, open_quote })
        };
        [None, Some('\''), Some('"')].into_iter().find_map(closed_by).unwrap_or_default()
    }

    /// What bash must insert here for the current word to become `word`. bash quotes nothing itself.
    pub fn ending_for_bash(&self, word: &str) -> Option<String> {
        let rest = word.strip_prefix(&self.current)?;

        let spelt = |character: char| match (self.open_quote, character) {
            (Some('\''), '\'') => r"'\''".to_owned(),
            (Some('"'), '!') => r#""\!""#.to_owned(),
            (Some('"'), '"' | '\\' | '$' | '`') => format!("\\{character}"),
            (None, _) if character.is_ascii_punctuation() && !"/:._-=,+@%".contains(character) => {
                format!("\\{character}")
            }
            (None, ' ') => r"\ ".to_owned(),
            _ => character.to_string(),
        };
        Some(rest.chars().map(spelt).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes_are_read_even_while_open() {
        let line = OpenLine::read("r2mint  'a b'c \"d\\\"\\e\" f\\ g '' \"h i");
        assert_eq!(line.finished, ["r2mint", "a bc", "d\"\\e", "f g", ""]);
        assert_eq!(line.current, "h i");
    }

    #[test]
    fn an_ending_reads_back_as_its_word_in_any_quoting() {
        let word = "a $(b) `c` 'd' \"e\" \\ ! * é;";
        for start in ["", "a", "'", "\"", "a'"] {
            let ending = OpenLine::read(start).ending_for_bash(word).unwrap();
            assert_eq!(OpenLine::read(&format!("{start}{ending}")).current, word);
        }
    }

    #[test]
    fn words_read_back_as_they_were() {
        let words = ["a", "", "it's", "$(x) `y`", "%41\\x41\n", "é\u{2028}'", "--var=a b", r"$\x41"];
        assert_eq!(split(&words.map(word).join(" ")).unwrap(), words);
        assert_eq!(split("a 'b"), None);
    }
}
