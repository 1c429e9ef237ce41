//! The sections of a key file that is written line by line: `.env`, a script, INI, TOML, YAML or tfvars.

use super::assignment::{self, first_line, is_end_of_line};
use super::section::{Assignment, DEEPEST, Flaw, Section, plain_name};
use std::collections::HashMap;

/// How a comment of several lines starts and ends, in tfvars and in PowerShell.
const BLOCK_COMMENTS: [(&str, &str); 2] = [("/*", "*/"), ("<#", "#>")];
const TOP: usize = 0;

/// Takes text with even line ends. What is no assignment is passed over.
pub(super) fn parse(text: &str) -> Vec<Section> {
    let mut reader = Reader { sections: vec![Section::default()], line: 1, ..Reader::default() };
    let mut rest = text;

    while !rest.is_empty() {
        let length = reader.read(rest);
        reader.line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    sections: Vec<Section>,
    line: usize,
    /// The section of the last `[heading]`.
    under_heading: usize,
    /// The blocks that are open below it, each with its section.
    blocks: Vec<(Block, usize)>,
    by_heading: HashMap<&'a str, usize>,
    by_anchor: HashMap<&'a str, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    /// It ends with `}`.
    Braced,
    /// It ends before the next line that is indented no further than this.
    Indented(usize),
}

impl<'a> Reader<'a> {
    fn current(&self) -> usize {
        self.blocks.last().map_or(self.under_heading, |&(_, section)| section)
    }

    /// Reads a line, or several that belong together. Returns how much of the text that was.
    fn read(&mut self, text: &'a str) -> usize {
        let start = text.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        let indent = text.len() - start.len();
        if let Some(length) = block_comment(start) {
            return indent + length;
        }

        let line = first_line(start);
        let mut length = line.len();
        if !is_end_of_line(line) {
            self.close_blocks(line, indent);
            if !self.read_structure(line.trim_end(), indent) {
                length = self.read_assignment(start, line);
            }
        }

        let end = indent + length;
        if text[end..].starts_with('\n') { end + 1 } else { end }
    }

    fn close_blocks(&mut self, line: &str, indent: usize) {
        // YAML lets a list's items stand level with its name.
        let depth = indent + usize::from(line.starts_with("- "));
        while self
            .blocks
            .pop_if(|(block, _)| matches!(*block, Block::Indented(own) if depth <= own))
            .is_some()
        {}

        if line.starts_with('}') {
            self.blocks.pop_if(|(block, _)| *block == Block::Braced);
        }
    }

    /// Whether the line does no more than to start a section, or to include one.
    fn read_structure(&mut self, line: &'a str, indent: usize) -> bool {
        if let Some(heading) = heading(line) {
            self.start_heading(heading, line.starts_with("[["));
            return true;
        }
        if let Some(anchor) = line.strip_prefix("<<: *") {
            let current = self.current();
            self.sections[current].included = self.by_anchor.get(anchor).copied();
            return true;
        }

        let bare = assignment::without_comment(line);
        if let Some(name) = bare.strip_suffix('{').filter(|name| opens_block(name)) {
            self.open(Block::Braced, name.trim_end_matches([' ', '=', ':']));
            return true;
        }
        self.read_yaml_name(bare, indent)
    }

    fn read_yaml_name(&mut self, line: &'a str, indent: usize) -> bool {
        let Some((name, after)) = line.split_once(':').filter(|(name, _)| !name.contains('=')) else {
            return false;
        };

        let anchor = after.trim().strip_prefix('&').filter(|anchor| !anchor.contains(' '));
        if !after.is_empty() && anchor.is_none() {
            return false;
        }

        // With nothing below it, it is a variable that is set but empty.
        self.assign(name, Ok(""));
        self.open(Block::Indented(indent), name);
        let opened = self.current();
        self.by_anchor.extend(anchor.map(|anchor| (anchor, opened)));
        true
    }

    /// A heading that comes again goes on with its section, as in rclone. Each `[[heading]]` starts a new one.
    fn start_heading(&mut self, heading: &'a str, is_always_new: bool) {
        self.blocks.clear();
        if let Some(&known) = self.by_heading.get(heading).filter(|_| !is_always_new) {
            self.under_heading = known;
            return;
        }

        // TOML's `[env.prod.vars]` lies in `[env.prod]`.
        let dots = heading.match_indices('.').take(DEEPEST).map(|(at, _)| at);
        let outer = dots.filter_map(|dot| self.by_heading.get(&heading[..dot])).last();
        self.sections.push(Section::inside(outer.copied().unwrap_or(TOP), heading));

        self.under_heading = self.sections.len() - 1;
        self.by_heading.insert(heading, self.under_heading);
    }

    fn open(&mut self, block: Block, name: &str) {
        let section = self.section_for(name);
        self.blocks.push((block, section));
    }

    /// A backend's `endpoints` are settings of its own, and no place for other keys.
    fn section_for(&mut self, name: &str) -> usize {
        if name == "endpoints" || self.blocks.len() >= DEEPEST {
            return self.current();
        }
        self.sections.push(Section::inside(self.current(), name));
        self.sections.len() - 1
    }

    /// `text` starts with `line`. Returns how much of it was read.
    fn read_assignment(&mut self, text: &str, line: &str) -> usize {
        let line_end = line.trim_end().len();
        let (name, written) = match assignment::split(&line[..line_end]) {
            Some((name, Ok(written))) => (name, written),
            Some((name, Err(flaw))) => {
                self.assign(name, Err(flaw));
                return line.len();
            }
            None => {
                self.read_inline_tables("", line);
                return line.len();
            }
        };

        // The value of cmd's `set "NAME=value"` does not reach to the end of its line.
        let start = line_end - written.trim_start().len();
        let spanning =
            line[..line_end].ends_with(written).then(|| assignment::multi_line_value(&text[start..]));
        if let Some((inside, length)) = spanning.flatten() {
            self.assign(name, Ok(inside));
            return start + length;
        }

        let value = assignment::value(written);
        self.assign(name, value.map(|(inside, _)| inside));
        self.read_inline_tables(name, written);

        // A comment that opens after the value, and goes on in the next line, is left to be read.
        let comments = value.map_or("", |(_, after)| after.trim_start());
        let last =
            comments.rfind("/*").filter(|_| comments.starts_with("/*")).map(|start| &comments[start..]);
        match last {
            Some(open) if !open.contains("*/") && line[..line_end].ends_with(open) => line_end - open.len(),
            _ => line.len(),
        }
    }

    /// Each `{ name = value, ... }` in TOML or tfvars is a section.
    fn read_inline_tables(&mut self, name: &str, written: &str) {
        if !written.trim_start().starts_with(['{', '[']) {
            return;
        }

        for table in written.split('{').skip(1).filter_map(|opened| Some(opened.split_once('}')?.0)) {
            self.open(Block::Braced, name);
            for (name, written) in table.split(',').filter_map(assignment::split) {
                self.assign(name, written.and_then(assignment::value).map(|(inside, _)| inside));
            }
            self.blocks.pop();
        }
    }

    fn assign(&mut self, name: &str, value: Result<&str, Flaw>) {
        let (name, value) = (plain_name(name), value.map(|text| text.trim().into()));
        let current = self.current();
        self.sections[current].assignments.push(Assignment { name, value, line: self.line });
    }

    /// In the AWS config, a profile names the section that has its endpoints.
    fn finish(mut self) -> Vec<Section> {
        for section in &mut self.sections {
            let Some(services) = section.last("SERVICES") else { continue };
            let named = self.by_heading.get(format!("services {}", services.text()).as_str());
            section.included = named.copied().or(section.included);
        }
        self.sections
    }
}

/// A `{` also ends a password, or starts JSON inside a value's quotes.
fn opens_block(before_brace: &str) -> bool {
    let value = before_brace.split_once('=').map_or("", |(_, value)| value);
    value.trim().is_empty()
}

/// The length of the comment that the text starts with. One that is never closed reaches to the end.
fn block_comment(text: &str) -> Option<usize> {
    let (start, end) = BLOCK_COMMENTS.into_iter().find(|(start, _)| text.starts_with(start))?;
    Some(text[start.len()..].find(end).map_or(text.len(), |at| start.len() + at + end.len()))
}

/// A heading with a slip in it still parts two sections. A shell's `[ -f FILE ]` and a list's items do not.
fn heading(line: &str) -> Option<&str> {
    let inside = line.strip_prefix("[[").or(line.strip_prefix('['))?;
    let (heading, after) = inside.split_once(']').unwrap_or((inside, ""));
    let after = after.trim_start_matches(']');

    let is_test = heading.starts_with(' ') && heading.trim_start().starts_with(['-', '!', '"', '$']);
    let is_list = heading.starts_with('{') || after.starts_with(',');
    let ends_well = is_end_of_line(after) || after.starts_with([' ', '\t']);
    (ends_well && !is_test && !is_list).then_some(heading.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<(String, Result<String, Flaw>, usize)> {
        let assignments = parse(text).into_iter().flat_map(|section| section.assignments);
        assignments
            .map(|set| (set.name, set.value.map(|value| value.expose().to_owned()), set.line))
            .collect()
    }

    #[test]
    fn reads_each_dialect() {
        for line in [
            "a=b c",
            " A = 'b c' # why",
            "export A=\"b c\";",
            "A=b c  # why",
            "A: b c",
            "A=`b c`",
            "set A=b c",
            "SET \"A=b c\"",
            "set -gx A 'b c';",
            "$Env:A = \"b c\"",
            "declare -x A=\"b c\"",
            "  - A=b c",
            "a = \"b c\" // why",
            "a = b c // why",
            "/* A=no */ a = \"b c\" /* A=no\nA=no */",
            "\"A\": \"b c\",",
            "A = '''b c'''",
            "A = <<-END\n  b c\n  END",
        ] {
            assert_eq!(
                read(&format!("# A=no\n{line}\nexport A")),
                [("A".into(), Ok("b c".into()), 2)],
                "{line}"
            );
        }
    }

    #[test]
    fn a_line_inside_a_value_is_no_assignment() {
        let found = read("A=\"one\nB=\\\"no\nend\" # why\nC=yes");
        assert_eq!((found.len(), &found[1]), (2, &("C".into(), Ok("yes".into()), 4)));
    }

    #[test]
    fn a_quote_left_open_swallows_nothing() {
        let found = read("A=\"open\nB=b\nC=\"c\"");
        let values: Vec<_> = found.into_iter().map(|(_, value, _)| value).collect();
        assert_eq!(values, [Err(Flaw::NoClosingQuote), Ok("b".into()), Ok("c".into())]);
    }
}
