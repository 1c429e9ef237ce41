//! One section's variables by name, with `${NAME}` filled from it or from a section around it. Nothing is ever run.

use super::assignment::is_name_char;
use super::section::{Assignment, Section, outwards, plain_name};
use crate::credential::environment::{Variable, Variables};
use crate::secret::{Secret, Shape};
use crate::{Error, Finding, Result};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

/// No key or URL needs more, and a file that refers to itself in a loop ends here.
const MOST_REFERENCES: usize = 32;
const LONGEST_FILLED_VALUE: usize = 4096;

/// A file's sections, ready for looking names up.
pub(super) struct Index<'a> {
    pub sections: &'a [Section],
    /// For each section, each name's assignments in the file's order.
    by_name: Vec<HashMap<&'a str, Vec<&'a Assignment>>>,
}

impl<'a> Index<'a> {
    pub fn new(sections: &'a [Section]) -> Self {
        let of_section = |section: &'a Section| {
            let mut by_name = HashMap::<&str, Vec<_>>::new();
            for assignment in &section.assignments {
                by_name.entry(&assignment.name).or_default().push(assignment);
            }
            by_name
        };
        Self { sections, by_name: sections.iter().map(of_section).collect() }
    }

    pub fn table(&'a self, section: usize) -> Table<'a> {
        Table { index: self, section, repeats: RefCell::default() }
    }
}

pub(super) struct Table<'a> {
    index: &'a Index<'a>,
    section: usize,
    /// For each variable that was read and has two values, the warning, by its line.
    repeats: RefCell<BTreeMap<usize, Finding>>,
}

impl<'a> Table<'a> {
    /// The assignment that counts for each name, in the file's order.
    pub fn assignments(&self) -> Vec<&'a Assignment> {
        let own = &self.index.by_name[self.section];
        let mut last: Vec<_> = own.values().filter_map(|all| all.last().copied()).collect();
        last.sort_by_key(|assignment| (assignment.line, &assignment.name));
        last
    }

    pub fn has(&self, name: &str) -> bool {
        self.index.by_name[self.section].contains_key(name)
    }

    pub fn take_repeats(&self) -> impl Iterator<Item = Finding> {
        self.repeats.take().into_values()
    }

    /// The last assignment, as in a shell. A variable's own value refers to the one before it.
    fn find(&self, section: usize, name: &str, from: Option<&Assignment>) -> Option<&'a Assignment> {
        let mut all = self.index.by_name[section].get(name)?.as_slice();
        if let Some(from) = from.filter(|from| from.name == name) {
            all = &all[..all.partition_point(|other| other.line < from.line)];
        }

        let (&last, earlier) = all.split_last()?;
        if !self.repeats.borrow().contains_key(&last.line)
            && let Some(other) = earlier.iter().rfind(|other| other.value != last.value)
        {
            // Loaders differ on which of the two they take.
            let message =
                format!("{name} is set twice, with different values: here and on line {}", other.line);
            let conflict = Finding::error(message).fix("keep one").on_line(Some(last.line));
            self.repeats.borrow_mut().insert(last.line, conflict);
        }
        Some(last)
    }

    fn fill(&self, assignment: &Assignment, filled: &mut Secret, references: &mut usize) -> Result<()> {
        let name = &assignment.name;
        let refuse = |problem: &str, help: &str| {
            Error::new(format!("{name} {problem}"), help).on_line(assignment.line)
        };
        let written = assignment.value.as_ref();
        let mut rest =
            written.map_err(|flaw| refuse(flaw.describe(), &format!("write {name}=value")))?.expose();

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
            let mut sections = outwards(self.index.sections, self.section);
            let found = sections.find_map(|section| self.find(section, &reference.name, Some(assignment)));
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
        let Some(assignment) = self.find(self.section, name, None) else { return Ok(None) };
        let mut value = Secret::default();
        self.fill(assignment, &mut value, &mut 0)?;
        Ok(Some(Variable { name: name.to_owned(), value, line: Some(assignment.line) }))
    }

    fn session_tokens(&self) -> Vec<Variable> {
        let token = |assignment: &Assignment| match &assignment.value {
            Ok(value) if Shape::of(value.expose()) == Some(Shape::SessionToken) => Some(Variable {
                name: assignment.name.clone(),
                value: value.clone(),
                line: Some(assignment.line),
            }),
            _ => None,
        };
        self.assignments().into_iter().filter_map(token).collect()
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
            None => text.split_at(text.find(|c| !is_name_char(c)).unwrap_or(text.len())),
        };
        let (name, default) = match inside.split_once(":-") {
            Some((name, default)) => (name, Some(default)),
            None => (inside, None),
        };

        let is_plain = !name.is_empty() && name.chars().all(is_name_char);
        is_plain.then(|| Self { name: plain_name(name), default, rest })
    }
}

#[cfg(test)]
mod tests {
    use super::super::syntax;
    use super::*;

    fn value_of_a(text: &str) -> Result<String> {
        let sections = syntax::parse(text);
        Ok(Index::new(&sections).table(0).get("A")?.unwrap().text().to_owned())
    }

    #[test]
    fn references_are_filled_from_the_file() {
        for text in
            ["B=b\nA=x${B}y", "A=x$b${C:-y}\nB=b\nC=", "A=${A:-xby}", "A=x\nA=${A}by", "A=$B\nB=x${C}y\nC=b"]
        {
            assert_eq!(value_of_a(text).unwrap(), "xby", "{text}");
        }
    }

    #[test]
    fn an_error_names_the_line_and_not_the_value() {
        for line in
            ["A=\"hush", "A hush", "A=“hush”", "A='a'hush", "A=hush${HOME}", "A=$(hush)", "A=hush$B\nB=$A"]
        {
            let error = value_of_a(&format!("\n{line}")).unwrap_err();
            assert_eq!(error.first().line(), Some(2), "{line}");
            assert!(!error.to_string().contains("hush"), "{error}");
        }
    }
}
