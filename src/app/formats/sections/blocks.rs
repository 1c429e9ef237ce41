//! Terraform's files and YAML, in which each block is a section. Either gives `None` for text in another syntax.

use super::section::{Section, TOP, open};
use crate::text::tree::Lines;
use hcl_edit::Span;
use hcl_edit::expr::Expression;
use hcl_edit::structure::{Body, Structure};
use saphyr_parser::Event;
use std::collections::HashMap;

pub(super) fn of_hcl(text: &str) -> Option<Vec<Section>> {
    let body = hcl_edit::parser::parse_body(text).ok()?;
    let mut reader = Hcl { text, lines: Lines::of(text), sections: vec![Section::default()] };
    reader.add_body(TOP, &body);
    Some(reader.sections)
}

struct Hcl<'a> {
    text: &'a str,
    lines: Lines,
    sections: Vec<Section>,
}

impl<'a> Hcl<'a> {
    fn add_body(&mut self, section: usize, body: &Body) {
        for structure in body {
            match structure {
                Structure::Attribute(attribute) => self.add(section, &attribute.key, &attribute.value),
                Structure::Block(block) => {
                    let heading = block.labels.last().map_or(block.ident.as_str(), |label| label.as_str());
                    let inner = open(&mut self.sections, section, heading);
                    self.add_body(inner, &block.body);
                }
            }
        }
    }

    fn add(&mut self, section: usize, name: &str, value: &Expression) {
        let line = self.lines.at(value.span().unwrap_or_default().start);
        match value {
            Expression::Array(items) => items.iter().for_each(|item| self.add(section, name, item)),
            Expression::Object(members) => {
                let inner = open(&mut self.sections, section, name);
                members.iter().for_each(|(key, value)| self.add(inner, self.written(key), value.expr()));
            }
            Expression::HeredocTemplate(heredoc) => {
                self.sections[section].assign(name, Ok(&heredoc.template.to_string()), line);
            }
            // Nothing is evaluated, so a reference stays as it is.
            other => {
                let written = self.written(other);
                self.sections[section].assign(name, Ok(written), line);
            }
        }
    }

    fn written(&self, part: &impl Span) -> &'a str {
        self.text.get(part.span().unwrap_or_default()).unwrap_or_default().trim_matches('"')
    }
}

/// A mapping or a list that has not ended yet.
struct Block {
    section: usize,
    is_list: bool,
    /// In a mapping, the key that waits for its value.
    key: Option<String>,
}

/// It goes by the parser's events, since a tree would copy what each alias stands for.
pub(super) fn of_yaml(text: &str) -> Option<Vec<Section>> {
    let (mut sections, mut blocks) = (vec![Section::default()], Vec::<Block>::new());
    let mut by_anchor: HashMap<usize, usize> = HashMap::new();

    // YAML forbids indenting with tabs, and some editors do it all the same.
    let text = zeroize::Zeroizing::new(text.replace('\t', " "));
    for step in saphyr_parser::Parser::new_from_str(&text) {
        let (event, span) = step.ok()?;
        let (line, is_list) = (span.start.line(), matches!(event, Event::SequenceStart(..)));
        match (event, blocks.last_mut()) {
            (Event::MappingStart(anchor, _) | Event::SequenceStart(anchor, _), outer) => {
                let section = match outer {
                    Some(outer) => {
                        open(&mut sections, outer.section, &outer.key.take().unwrap_or("-".into()))
                    }
                    None => TOP,
                };
                by_anchor.insert(anchor, section);
                blocks.push(Block { section, is_list, key: None });
            }
            (Event::MappingEnd | Event::SequenceEnd, _) => drop(blocks.pop()),
            (Event::Scalar(text, ..), Some(block)) => match block.key.take() {
                _ if block.is_list => sections[block.section].assign_item("-", &text, line),
                Some(key) => sections[block.section].assign(&key, Ok(text.trim_start_matches('~')), line),
                // To YAML, the line `NOTE=see: below` of a `.env` is a key and a value.
                None if text.contains('=') => return None,
                None => block.key = Some(text.into_owned()),
            },
            (Event::Alias(anchor), Some(block)) => match block.key.take().as_deref() {
                Some("<<") => sections[block.section].included = by_anchor.get(&anchor).copied(),
                key => sections[block.section].assign(key.unwrap_or("-"), Err("it is an alias"), line),
            },
            _ => {}
        }
    }
    sections.iter().any(|section| !section.assignments.is_empty()).then_some(sections)
}
