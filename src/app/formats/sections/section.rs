//! What a file of settings holds, whatever its syntax: sections of names and values, which may lie in one another.

use crate::secret::Secret;
use crate::text::decode::UNDECODED;
use std::collections::BTreeMap;

pub(crate) const TOP: usize = 0;
/// What lies deeper belongs to the section at this depth.
const DEEPEST: usize = 16;
/// A name or a heading is cut here, since each item of a list gets a copy of it.
const LONGEST_NAME: usize = 200;

#[derive(Debug)]
pub(crate) struct Assignment {
    /// As [`plain_name`] gives it.
    pub name: String,
    /// As it is written, with no reference filled.
    pub value: Secret,
    pub line: usize,
    /// Why the value cannot be read. That matters only if it turns out to be needed.
    pub flaw: Option<&'static str>,
    /// An earlier line that gives the name another value.
    pub rival_line: Option<usize>,
}

/// The assignments under a `[heading]`, in a block or an object, or at the top of the file.
///
/// A file is a list of these. The first is the top, and each comes after the one that it lies in.
#[derive(Debug, Default)]
pub(crate) struct Section {
    /// `None` only for the top.
    pub heading: Option<String>,
    /// The last of each name.
    pub assignments: BTreeMap<String, Assignment>,
    /// The index of the section that this one lies in.
    pub outer: Option<usize>,
    /// The index of one that it names as part of itself, by YAML's `<<` or the AWS config's `services`.
    pub included: Option<usize>,
}

impl Assignment {
    pub fn text(&self) -> &str {
        self.value.expose()
    }
}

impl Section {
    pub fn text_of(&self, name: &str) -> Option<&str> {
        self.assignments.get(name).map(Assignment::text)
    }

    pub fn in_order(&self) -> Vec<&Assignment> {
        let mut all: Vec<_> = self.assignments.values().collect();
        all.sort_by_key(|assignment| assignment.line);
        all
    }

    pub fn assign(&mut self, name: &str, value: Result<&str, &'static str>, line: usize) {
        let is_undecoded = value.is_ok_and(|text| text.contains(UNDECODED));
        let flaw =
            value.err().or(is_undecoded.then_some("it is not UTF-8, and may be in a legacy code page"));
        let (name, value) = (plain_name(name), Secret::from(value.unwrap_or_default().trim()));

        let earlier = self.assignments.get(&name);
        let rival_line =
            earlier.and_then(|old| if old.value == value { old.rival_line } else { Some(old.line) });
        self.assignments.insert(name.clone(), Assignment { name, value, line, flaw, rival_line });
    }

    /// An item of a list. Compose and Docker write a variable there as `NAME=value`.
    pub(super) fn assign_item(&mut self, list_name: &str, item: &str, line: usize) {
        let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let (name, value) =
            item.split_once('=').filter(|(name, _)| is_name(name)).unwrap_or((list_name, item));
        self.assign(name, Ok(value), line);
    }
}

/// Returns the index of the section for what stands under this heading.
pub(super) fn open(sections: &mut Vec<Section>, outer: usize, heading: &str) -> usize {
    // A Terraform backend's `endpoints` are settings of its own, and no place for other keys.
    if heading == "endpoints" || enclosing(sections, outer).count() > DEEPEST {
        return outer;
    }
    let heading = Some(heading.chars().take(LONGEST_NAME).collect());
    sections.push(Section { heading, outer: Some(outer), ..Section::default() });
    sections.len() - 1
}

/// A section's index, and then those of the sections whose settings also hold for it, the nearest first.
pub(crate) fn outwards(sections: &[Section], start: usize) -> impl Iterator<Item = usize> {
    enclosing(sections, start).flat_map(|index| [Some(index), sections[index].included]).flatten()
}

fn enclosing(sections: &[Section], start: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(start), |&index| sections[index].outer)
}

/// One spelling for `r2.access-key-id`, `R2:AccessKeyId` and `r2AccessKeyId`: `R2_ACCESS_KEY_ID`.
pub(crate) fn plain_name(written: &str) -> String {
    heck::ToShoutySnakeCase::to_shouty_snake_case(&written[..written.floor_char_boundary(LONGEST_NAME)])
}
