//! The sections of a key file in JSON, with or without comments: each object is one.

use super::section::{Assignment, DEEPEST, Flaw, Section, plain_name};
use crate::text::Lines;
use crate::{Error, Result};
use jsonc_parser::ast::{Object, Value};
use jsonc_parser::common::Ranged;
use jsonc_parser::tokens::Token;
use jsonc_parser::{CollectOptions, ParseOptions, Scanner, ScannerOptions, parse_to_ast};

/// AWS Secrets Manager hands a secret's JSON out as a string under this name.
const WRAPPED: &str = "SECRET_STRING";

/// Whether the text starts with an object, or with a list of them, and so not with a `[heading]`.
pub(super) fn is_json(text: &str) -> bool {
    let mut scanner = Scanner::new(text, &ScannerOptions::default());
    let mut tokens = std::iter::from_fn(|| scanner.scan().ok()?)
        .filter(|token| !matches!(token, Token::CommentLine(_) | Token::CommentBlock(_)));

    match tokens.next() {
        Some(Token::OpenBracket) => tokens.next() == Some(Token::OpenBrace),
        first => first == Some(Token::OpenBrace),
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Section>> {
    let mut reader = Reader { sections: vec![Section::default()], lines: Lines::of(text), fixed_line: None };
    reader.read(text, Place { section: 0, depth: 0 })?;
    Ok(reader.sections)
}

struct Reader {
    sections: Vec<Section>,
    lines: Lines,
    /// While JSON inside a string is read, that string's line.
    fixed_line: Option<usize>,
}

#[derive(Clone, Copy)]
struct Place {
    section: usize,
    depth: usize,
}

impl Reader {
    fn read(&mut self, text: &str, place: Place) -> Result<()> {
        let parsed =
            parse_to_ast(text, &CollectOptions::default(), &ParseOptions::default()).map_err(|error| {
                let message = format!("invalid JSON: {}", error.kind().to_string().to_lowercase());
                Error::new(message, "copy all of it again, with straight quotes")
                    .on_line(self.line_at(error.range().start))
            })?;

        match parsed.value {
            Some(Value::Object(object)) => self.read_members(&object, place),
            Some(other) => self.read_member("", &other, place),
            None => Ok(()),
        }
    }

    fn read_members(&mut self, object: &Object<'_>, place: Place) -> Result<()> {
        object
            .properties
            .iter()
            .try_for_each(|member| self.read_member(member.name.as_str(), &member.value, place))
    }

    fn read_member(&mut self, name: &str, value: &Value<'_>, place: Place) -> Result<()> {
        let line = self.line_at(value.start());
        let text = match value {
            Value::Object(object) => return self.read_object(name, object, place),
            Value::Array(list) => {
                return list.elements.iter().try_for_each(|item| self.read_member(name, item, place));
            }
            Value::StringLit(text) => Ok(text.value.trim()),
            Value::NullKeyword(_) => Ok(""),
            Value::NumberLit(_) | Value::BooleanLit(_) => Err(Flaw::NoText),
        };

        let name = plain_name(name);
        if let Ok(wrapped) = text
            && name == WRAPPED
            && self.fixed_line.is_none()
            && is_json(wrapped)
        {
            self.fixed_line = Some(line);
            self.read(wrapped, place)?;
            self.fixed_line = None;
            return Ok(());
        }

        self.sections[place.section].assignments.push(Assignment { name, value: text.map(Into::into), line });
        Ok(())
    }

    fn read_object(&mut self, name: &str, object: &Object<'_>, place: Place) -> Result<()> {
        // Secret stores and `terraform output` write one variable as `{"name": ..., "value": ...}`.
        let member = |wanted: &str| {
            let found =
                object.properties.iter().find(|member| member.name.as_str().eq_ignore_ascii_case(wanted));
            found.map(|member| &member.value)
        };
        if let Some(value) = member("value") {
            let own_name = member("name").or(member("key")).and_then(Value::as_string_lit);
            return self.read_member(own_name.map_or(name, |own| &own.value), value, place);
        }

        if place.depth >= DEEPEST {
            return self.read_members(object, place);
        }
        self.sections.push(Section::inside(place.section, name));
        self.read_members(object, Place { section: self.sections.len() - 1, depth: place.depth + 1 })
    }

    fn line_at(&self, offset: usize) -> usize {
        self.fixed_line.unwrap_or_else(|| self.lines.at(offset))
    }
}
