//! One section's variables by name, with `${NAME}` filled from it or from a section around it. Nothing is ever run.

use crate::app::formats::sections::{Assignment, Section, outwards, plain_name};
use crate::credential::environment::{Variable, Variables};
use crate::secret::shape::is_word_char;
use crate::secret::{Secret, Shape};
use crate::{Error, Result};

/// No key or URL needs more, and a file that refers to itself in a loop ends here.
const MOST_REFERENCES: usize = 32;
const LONGEST_FILLED_VALUE: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub sections: &'a [Section],
    pub index: usize,
}

impl<'a> Table<'a> {
    pub fn all(sections: &'a [Section]) -> impl Iterator<Item = Self> {
        (0..sections.len()).map(move |index| Self { sections, index })
    }

    pub fn section(self) -> &'a Section {
        &self.sections[self.index]
    }

    /// This one, and then those whose settings also hold for it.
    pub fn outwards(self) -> impl Iterator<Item = Self> {
        outwards(self.sections, self.index).map(move |index| Self { index, ..self })
    }

    fn fill(&self, assignment: &Assignment, filled: &mut Secret, references: &mut usize) -> Result<()> {
        let name = &assignment.name;
        let refuse = |problem: &str, help: &str| {
            Error::new(format!("{name} {problem}"), help).on_line(assignment.line)
        };
        if let Some(flaw) = assignment.flaw {
            return Err(refuse(&format!("cannot be read: {flaw}"), &format!("write {name}=value, in UTF-8")));
        }
        // Loaders differ on which of the two they take.
        if let Some(line) = assignment.rival_line {
            return Err(refuse(
                &format!("is set twice, with different values: here and on line {line}"),
                "keep one",
            ));
        }

        let mut rest = assignment.text();
        while let Some((before, after)) = rest.split_once('$') {
            filled.push_str(before);
            *references += 1;
            if *references > MOST_REFERENCES || filled.expose().len() > LONGEST_FILLED_VALUE {
                return Err(refuse("refers to too much, or to itself", "write the value out"));
            }
            let Some(reference) = Reference::parse(after) else {
                return Err(refuse(
                    "has a $ that names no variable, and no command is run",
                    "write the value out",
                ));
            };

            let length_before = filled.expose().len();
            let mut named =
                self.outwards().filter_map(|table| table.section().assignments.get(&reference.name));
            let found = named.find(|other| !std::ptr::eq(*other, assignment));
            match (found, reference.default) {
                (Some(other), _) => self.fill(other, filled, references)?,
                (None, Some(_)) => {}
                (None, None) => {
                    let problem = format!("refers to {}, which this file does not set", reference.name);
                    return Err(refuse(&problem, "set it in the same section, or write the value out"));
                }
            }
            if filled.expose().len() == length_before {
                filled.push_str(reference.default.unwrap_or_default());
            }
            rest = reference.rest;
        }

        filled.push_str(rest);
        Ok(())
    }
}

impl Variables for Table<'_> {
    fn get(&self, name: &str) -> Result<Option<Variable>> {
        let Some(assignment) = self.section().assignments.get(name) else { return Ok(None) };
        let mut value = Secret::default();
        self.fill(assignment, &mut value, &mut 0)?;
        Ok(Some(Variable { name: name.to_owned(), value, line: Some(assignment.line) }))
    }

    fn session_tokens(&self) -> Vec<Variable> {
        let all = self.section().assignments.values();
        let tokens = all.filter(|set| Shape::of(set.text()) == Some(Shape::SessionToken));
        tokens
            .map(|set| Variable { name: set.name.clone(), value: set.value.clone(), line: Some(set.line) })
            .collect()
    }
}

/// `NAME`, `{NAME}` or `{NAME:-default}`, after a `$`.
struct Reference<'a> {
    name: String,
    default: Option<&'a str>,
    rest: &'a str,
}

impl<'a> Reference<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (inside, rest) = match text.strip_prefix('{') {
            Some(braced) => braced.split_once('}')?,
            None => text.split_at(text.find(|c| !is_word_char(c) || c == '-').unwrap_or(text.len())),
        };
        let (name, default) = match inside.split_once(":-") {
            Some((name, default)) => (name, Some(default)),
            None => (inside, None),
        };

        let is_plain = !name.is_empty() && name.chars().all(is_word_char);
        is_plain.then(|| Self { name: plain_name(name), default, rest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value_of_a(text: &str) -> Result<String> {
        let sections = crate::app::formats::sections::read(text)?;
        Ok(Table { sections: &sections, index: 0 }.get("A")?.unwrap().text().to_owned())
    }

    #[test]
    fn references_are_filled_from_the_file() {
        for text in ["B=b\nA=x${B}y", "A=x$b${C:-y}\nB=b\nC=", "A=${A:-xby}", "A=$B\nB=x${C}y\nC=b"] {
            assert_eq!(value_of_a(text).unwrap(), "xby", "{text}");
        }
    }

    #[test]
    fn an_error_names_the_line_and_not_the_value() {
        for line in ["A=\"hush", "A hush", "A='a'hush", "A=hush${HOME}", "A=$(hush)", "A=hush$B\nB=$A"] {
            let error = value_of_a(&format!("\n{line}")).unwrap_err();
            assert_eq!(error.first().line(), Some(2), "{line}");
            assert!(!error.to_string().contains("hush"), "{error}");
        }
    }
}
