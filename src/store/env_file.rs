//! `NAME=value` files. Nothing in them is expanded or run, and no error shows a value.

use super::files::{self, shown};
use crate::secret::Secret;
use crate::{Error, Result};
use std::collections::HashMap;
use std::path::Path;

/// Each variable that r2mint reads, with its line.
#[derive(Debug, Default)]
pub(crate) struct Variables(HashMap<String, (Secret, usize)>);

impl Variables {
    pub fn get(&self, name: &str) -> Option<Secret> {
        self.0.get(name).map(|(value, _)| value.clone())
    }

    /// Points an error about a variable at the line of `file` that sets it.
    pub fn place(&self, error: Error, file: &str) -> Error {
        let first = error.first();
        let named = first.file().or(first.message().split(' ').next());
        let placed = Error::new(first.message(), first.help().unwrap_or_default()).in_file(file);
        named.and_then(|name| self.0.get(name)).map_or(placed.clone(), |&(_, line)| placed.on_line(line))
    }
}

pub(crate) fn read(path: &Path) -> Result<Variables> {
    parse(&files::read_text(path)?).map_err(|error| error.in_file(&shown(path)))
}

/// Lines that set other programs' variables are passed over, whatever their syntax.
pub(crate) fn parse(text: &str) -> Result<Variables> {
    let mut variables = Variables::default();
    for (index, line) in text.lines().enumerate() {
        let line = line.trim();
        let line =
            line.strip_prefix("export").filter(|rest| rest.starts_with(char::is_whitespace)).unwrap_or(line);
        let line = line.trim_start();
        let (name, rest) =
            line.split_at(line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(line.len()));
        let name = name.to_ascii_uppercase();
        if name.starts_with("R2_") || name.starts_with("CLOUDFLARE_") {
            let value = value(&name, rest).map_err(|error| error.on_line(index + 1))?;
            variables.0.insert(name, (value.into(), index + 1));
        }
    }
    Ok(variables)
}

fn value<'a>(name: &str, after_name: &'a str) -> Result<&'a str> {
    let refuse = |problem: &str| Error::new(format!("{name} {problem}"), format!("write {name}=value"));
    let raw = after_name.trim_start().strip_prefix('=').ok_or_else(|| refuse("has no = after it"))?;
    let trimmed = raw.trim_start();
    match trimmed.chars().next() {
        Some('“' | '”' | '‘' | '’') => {
            Err(refuse("is in curly quotes, as a word processor writes them"))
        }
        Some(quote @ ('"' | '\'')) => {
            let (inside, after) =
                trimmed[1..].split_once(quote).ok_or_else(|| refuse("has no closing quote"))?;
            let after = after.trim_start_matches([' ', '\t', ';']);
            let ends = after.is_empty() || after.starts_with('#');
            if ends { Ok(inside) } else { Err(refuse("has text after its closing quote")) }
        }
        _ => Ok(raw[..raw.find(" #").or(raw.find("\t#")).unwrap_or(raw.len())].trim()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_dialects() {
        let text =
            "# note\nexport R2_A='a b' # why\n R2_B = \"b\";\nr2_c=c  # note \nR2_D= # none\nOTHER=\"open\n";
        let variables = parse(text).unwrap();
        let values = ["R2_A", "R2_B", "R2_C", "R2_D"].map(|name| variables.get(name).unwrap());
        assert_eq!(values.each_ref().map(Secret::expose), ["a b", "b", "c", ""]);
        assert!(variables.get("OTHER").is_none());
    }

    #[test]
    fn an_error_names_the_line_and_not_the_value() {
        for line in ["R2_KEY=\"hush", "R2_KEY: hush", "R2_KEY=“hush”", "R2_KEY='a'hush"] {
            let error = parse(&format!("\n{line}")).unwrap_err();
            assert_eq!(error.first().line(), Some(2));
            assert!(!error.to_string().contains("hush"), "{error}");
        }
    }
}
