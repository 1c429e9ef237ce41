//! A command line that is still being typed. Nothing in it is expanded.

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Line {
    pub finished: Vec<String>,
    /// The word under the cursor, without its quoting.
    pub current: String,
    open_quote: Option<char>,
}

impl Line {
    pub fn read(typed: &str) -> Self {
        let (mut line, mut is_in_word) = (Self::default(), false);
        let mut characters = typed.chars().peekable();

        while let Some(character) = characters.next() {
            match (line.open_quote, character) {
                (None | Some('"'), '\\') if characters.next_if_eq(&'\n').is_some() => continue,
                (None, ' ' | '\t' | '\n') => {
                    if std::mem::take(&mut is_in_word) {
                        line.finished.push(std::mem::take(&mut line.current));
                    }
                    continue;
                }
                (None, '\\') => line.current.extend(characters.next()),
                (None, '\'' | '"') => line.open_quote = Some(character),
                (Some('"'), '\\') => {
                    line.current.push(characters.next_if(|next| "\"\\$`".contains(*next)).unwrap_or('\\'));
                }
                (Some(quote), _) if quote == character => line.open_quote = None,
                _ => line.current.push(character),
            }
            is_in_word = true;
        }
        line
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
        let line = Line::read("r2mint  'a b'c \"d\\\"\\e\" f\\ g '' \\\n \"h i");
        assert_eq!(line.finished, ["r2mint", "a bc", "d\"\\e", "f g", ""]);
        assert_eq!(line.current, "h i");
    }

    #[test]
    fn an_ending_reads_back_as_its_word_in_any_quoting() {
        let word = "a $(b) `c` 'd' \"e\" \\ ! * é;";
        for start in ["", "a", "'", "\"", "a'"] {
            let ending = Line::read(start).ending_for_bash(word).unwrap();
            assert_eq!(Line::read(&format!("{start}{ending}")).current, word);
        }
    }
}
