//! Reads a file of settings in any of the syntaxes that people keep keys in.

mod blocks;
mod section;

pub(crate) use section::{Assignment, Section, TOP, outwards, plain_name};

use super::dotenv::{self, Statement, Value};
use super::lines::section_heading;
use crate::Result;
use crate::text::tree::{self, Member, NULL, Node};
use section::open;
use std::collections::HashMap;
use zeroize::Zeroizing;

/// AWS Secrets Manager hands a secret's JSON out as a string under this name.
const WRAPPED: &str = "SecretString";

/// A piped file has no name, so the first syntax that takes all of the text is its own. Any text is a `.env`.
pub(crate) fn read(text: &str) -> Result<Vec<Section>> {
    let text = &Zeroizing::new(text.replace('\u{a0}', " "));
    let document = match is_json(text) {
        true => Some(tree::of_json(text)?),
        false => tree::of_toml(text).ok().map(|members| Node { line: 1, value: tree::Value::Table(members) }),
    };
    let Some(document) = document else {
        return Ok(blocks::of_hcl(text).or_else(|| blocks::of_yaml(text)).unwrap_or_else(|| of_dotenv(text)));
    };

    let mut sections = vec![Section::default()];
    match document.value {
        tree::Value::Table(members) => add_members(&mut sections, TOP, members),
        _ => add(&mut sections, TOP, "", document),
    }
    Ok(sections)
}

/// Whether the text starts with an object, or with a list of them, and so not with a `[heading]`.
pub(crate) fn is_json(text: &str) -> bool {
    use jsonc_parser::tokens::Token;
    let mut scanner = jsonc_parser::Scanner::new(text, &Default::default());
    let mut tokens = std::iter::from_fn(|| scanner.scan().ok()?)
        .filter(|token| !matches!(token, Token::CommentLine(_) | Token::CommentBlock(_)));
    match tokens.next() {
        Some(Token::OpenBracket) => tokens.next() == Some(Token::OpenBrace),
        first => first == Some(Token::OpenBrace),
    }
}

fn add_members(sections: &mut Vec<Section>, section: usize, members: Vec<Member>) {
    for Member { key, node, .. } in members {
        let wrapped =
            node.value.as_text().filter(|_| key == WRAPPED).and_then(|json| tree::of_json(json).ok());
        match wrapped.map(|inner| inner.value) {
            Some(tree::Value::Table(inner)) => add_members(sections, section, inner),
            _ => add(sections, section, &key, node),
        }
    }
}

fn add(sections: &mut Vec<Section>, section: usize, name: &str, Node { line, value }: Node) {
    match value {
        tree::Value::Text(text) => sections[section].assign(name, Ok(&Zeroizing::new(text)), line),
        tree::Value::Other(NULL) => sections[section].assign(name, Ok(""), line),
        tree::Value::Number(_) | tree::Value::Boolean(_) | tree::Value::Other(_) => {
            sections[section].assign(name, Err("it is not a string"), line)
        }
        tree::Value::List(items) => items.into_iter().for_each(|item| add(sections, section, name, item)),
        tree::Value::Table(mut members) => {
            // Secret stores and `terraform output` write one variable as `{"name": ..., "value": ...}`.
            let is = |member: &Member, key: &str| member.key.eq_ignore_ascii_case(key);
            let Some(value) = members.extract_if(.., |member| is(member, "value")).next() else {
                let inner = open(sections, section, name);
                return add_members(sections, inner, members);
            };
            let own_name = members.iter().find(|member| is(member, "name") || is(member, "key"));
            add(
                sections,
                section,
                own_name.and_then(|own| own.node.value.as_text()).unwrap_or(name),
                value.node,
            );
        }
    }
}

/// Also a script, and an INI file, whose headings part it into sections.
pub(crate) fn of_dotenv(text: &str) -> Vec<Section> {
    let (mut sections, mut current) = (vec![Section::default()], TOP);
    let mut by_heading: HashMap<&str, usize> = HashMap::new();

    for Statement { line, assignment, .. } in dotenv::statements(text.as_bytes()) {
        match assignment {
            // `export NAME` passes on a value that another line sets.
            Some(dotenv::Assignment { value: Ok(Value { has_sign: false, .. }), .. }) => {}
            Some(dotenv::Assignment { name, value, .. }) => {
                sections[current].assign(
                    &name,
                    value.and_then(|value| whole_value(text, value)),
                    line.number,
                );
            }
            None => {
                let Some(written) = section_heading(&text[line.start..line.end]) else { continue };
                let heading = written.trim_start_matches('[').trim();
                // As in TOML, `[env.prod.vars]` lies in `[env.prod]`, and each `[[heading]]` is a new section.
                let outer = heading.rsplit_once('.').and_then(|(outer, _)| by_heading.get(outer).copied());
                // Any other that comes again goes on with its section, as in rclone.
                let known = by_heading.get(heading).copied().filter(|_| !written.starts_with('['));
                current = known.unwrap_or_else(|| open(&mut sections, outer.unwrap_or(TOP), heading));
                by_heading.insert(heading, current);
            }
        }
    }

    // In the AWS config, a profile names the section that has its endpoints.
    for section in &mut sections {
        let services = section.text_of("SERVICES").map(|name| format!("services {name}"));
        section.included = services.and_then(|heading| by_heading.get(heading.as_str()).copied());
    }
    sections
}

fn whole_value(file: &str, Value { text, rest, is_quoted, .. }: Value) -> Result<&str, &'static str> {
    let after = file[rest.clone()].trim_start_matches([',', ' ']);
    match is_quoted {
        _ if dotenv::is_blank_or_comment(after.as_bytes()) || after.starts_with("/*") => {
            Ok(file[text].trim_matches('`'))
        }
        true => Err("text follows its closing quote"),
        false => Ok(file[text.start..rest.end].trim_matches('`')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assignments(text: &str) -> Vec<(String, Option<String>, usize)> {
        let all = read(text).unwrap().into_iter().flat_map(|section| section.assignments.into_values());
        all.map(|set| (set.name.clone(), set.flaw.is_none().then(|| set.text().to_owned()), set.line))
            .collect()
    }

    #[test]
    fn reads_each_dialect() {
        for line in [
            "a=b c",
            " A = 'b c' # why",
            "export A=\"b c\";\nexport A",
            "A=b c  # why",
            "A: b c",
            "A=`b c`",
            "set A=b c",
            "SET \"A=b c\"",
            "set -gx A 'b c';",
            "$Env:A = \"b c\"",
            "declare -x A=\"b c\"",
            "  - A=b c",
            "- \"A=b c\"",
            "a = \"b c\" // why",
            "/* A=no */ a = \"b c\" /* A=no\nA=no */",
            "\"A\": \"b c\",",
            "A = '''b c'''",
            "A = <<-END\n  b c\n  END",
        ] {
            assert_eq!(
                assignments(&format!("# A=no\n{line}\n")),
                [("A".into(), Some("b c".into()), 2)],
                "{line}"
            );
        }
    }

    #[test]
    fn a_line_inside_a_value_is_no_assignment() {
        let found = assignments("A=\"one\nB=\\\"no\nend\" # why\nC=yes");
        assert_eq!((found.len(), &found[1]), (2, &("C".into(), Some("yes".into()), 4)));
    }

    #[test]
    fn a_quote_left_open_swallows_nothing() {
        let values: Vec<_> =
            assignments("A=\"open\nB=b\nC=\"c\"").into_iter().map(|(_, value, _)| value).collect();
        assert_eq!(values, [None, Some("b".into()), Some("c".into())]);
    }
}
