//! Variables that do not do what their writer expects.

use super::Kind;
use super::finding::Slip;
use crate::policy::address::decoded;
use crate::policy::path::Piece;
use crate::policy::{PathKind, Template};
use crate::text::quoted;

/// How other tools bracket a name. A longer opening stands before its own start.
pub(super) const BRACKETS: [(&str, &str); 7] =
    [("{{", "}}"), ("#{", "}"), ("$(", ")"), ("{", "}"), ("<", ">"), ("%(", ")s"), ("%", "%")];
pub(super) const UNNAMED: [&str; 4] = ["%s", "%d", "{}", "{0}"];
/// No session token holds more paths with variables, so looking no further keeps a huge policy quick to check.
const MOST_COMPARED: usize = 4096;

/// Another tool's placeholder, which is signed as it stands.
pub(super) fn foreign(path: &str) -> Option<Slip> {
    if !path.contains(['{', '<', '%', '$', ':']) {
        return None;
    }

    let mut first = None;
    let segments: Vec<String> = path.split('/').map(|segment| translated(segment, &mut first)).collect();

    let problem = format!("holds {}, which is no variable here and is signed as it stands", quoted(first?));
    Some(Slip::new(Kind::Placeholder, "not a variable here", &problem).meaning(Some(segments.join("/"))))
}

/// The segment with our variables in place of its placeholders. `first` gets the first of those.
fn translated<'a>(segment: &'a str, first: &mut Option<&'a str>) -> String {
    let is_encoded = decoded(segment).is_some();

    let (mut better, mut at) = (String::new(), 0);
    while let Some(next) = segment[at..].chars().next() {
        let (before, rest) = segment.split_at(at);
        match placeholder(before, rest).filter(|_| !(is_encoded && next == '%')) {
            Some((name, length)) => {
                first.get_or_insert(&rest[..length]);
                better += &format!("${{{}}}", name.replace(['.', ' '], "_"));
                at += length;
            }
            None => {
                better.push(next);
                at += next.len_utf8();
            }
        }
    }
    better
}

/// The name and the length of a placeholder at the start of `rest`.
fn placeholder<'a>(before: &str, rest: &'a str) -> Option<(&'a str, usize)> {
    // Ours, or a literal that was escaped on purpose.
    if before.ends_with('$') || before.ends_with("${") {
        return None;
    }

    if before.is_empty() {
        if UNNAMED.contains(&rest) {
            return Some(("value", rest.len()));
        }
        if let Some(name) = rest.strip_prefix(':').filter(|name| is_name(name)) {
            return Some((name, rest.len()));
        }
    }
    bracketed(rest).or_else(|| shell_variable(before, rest))
}

fn bracketed(text: &str) -> Option<(&str, usize)> {
    const LONGEST_NAME: usize = 48;

    // Only the start is searched, so that a path full of openings takes linear time.
    let start = &text[..text.floor_char_boundary(LONGEST_NAME)];
    BRACKETS.into_iter().find_map(|(open, close)| {
        let (inside, _) = start.strip_prefix(open)?.split_once(close)?;
        let name = if open == "{{" { inside.trim().trim_start_matches('.') } else { inside };
        let is_spaced_name = open == "<" && name.split(' ').all(is_name);
        (is_name(name) || is_spaced_name).then_some((name, open.len() + inside.len() + close.len()))
    })
}

/// Not Java's `Outer$Inner`, Hadoop's `_$folder$` or Word's `~$draft`.
fn shell_variable<'a>(before: &str, rest: &'a str) -> Option<(&'a str, usize)> {
    let after_dollar = rest.strip_prefix('$')?;
    let after_name = after_dollar.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let name = &after_dollar[..after_dollar.len() - after_name.len()];

    let is_inside_word = before.ends_with(|c: char| c.is_alphanumeric() || c == '~') || after_name == "$";
    (is_name(name) && !is_inside_word).then_some((name, 1 + name.len()))
}

fn is_name(text: &str) -> bool {
    let is_guid = text.len() >= 32 && text.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        && !is_guid
}

/// Only `/` cannot be a part of a value, so only it keeps two values apart.
pub(super) fn shared_segment(path: &str) -> Option<Slip> {
    if path.matches("${").count() < 2 {
        return None;
    }
    // What is no template is refused elsewhere.
    let template = Template::parse(path).ok()?;

    let (mut better, mut names) = (String::new(), None);
    let pieces: Vec<_> = template.pieces().collect();
    for (index, piece) in pieces.iter().enumerate() {
        let neighbours = (index.checked_sub(1).map(|before| &pieces[before]), pieces.get(index + 1));
        match (piece, neighbours) {
            (Piece::Text(between), (Some(Piece::Variable(one)), Some(Piece::Variable(other))))
                if one != other && !between.contains('/') =>
            {
                names.get_or_insert((one, between, other));
                better += "/";
                better += &Template::escape(between.trim_start_matches(|c: char| !c.is_alphanumeric()));
            }
            (Piece::Text(text), _) => better += &Template::escape(text),
            (Piece::Variable(name), _) => better += &format!("${{{name}}}"),
        }
    }

    let (one, between, other) = names?;
    let [left, right] = [format!("a{between}b"), format!("b{between}c")].map(|value| quoted(&value));
    let problem = format!(
        "has {one} and {other} in one segment: {left} with \"c\" gets the same path as \"a\" with {right}"
    );
    Some(Slip::new(Kind::SharedSegment, "two variables in one segment", &problem).meaning(Some(better)))
}

/// A prefix that ends in its variable's segment also reaches every longer value.
pub(super) fn open_variable(kind: PathKind, path: &str) -> Option<Slip> {
    let last_segment =
        path.rsplit('/').next().filter(|last| kind == PathKind::Prefix && last.contains("${"))?;
    let template = Template::parse(last_segment).ok()?;
    let name = template.variables().last()?;

    let longer = last_segment.rsplit_once('}').map_or("", |(_, after)| after);
    let problem = format!(
        "has no / after {name}, so the value \"42\" also reaches the keys of {}",
        quoted(&format!("42{longer}0"))
    );
    let slip = Slip::new(Kind::OpenVariable, "also reaches other people's keys", &problem);
    Some(slip.meaning(longer.is_empty().then(|| format!("{path}/"))).advising("put a / after the variable"))
}

/// The folders that stand before the first variable of each path, sorted.
pub(super) struct Starts<'a>(Vec<&'a str>);

impl<'a> Starts<'a> {
    pub fn of(paths: &[(PathKind, &'a str)]) -> Self {
        let mut starts: Vec<&str> = paths.iter().filter_map(|(_, path)| start_of(path)).collect();
        starts.sort_unstable();
        starts.dedup();
        Self(starts)
    }

    /// With `${user}/` beside `private/${user}/`, the user `private` gets everyone's.
    pub fn overlap(&self, index: usize, kind: PathKind, path: &str) -> Option<Slip> {
        let own = start_of(path).filter(|_| kind == PathKind::Prefix && index < MOST_COMPARED)?;
        let later = &self.0[self.0.partition_point(|start| *start <= own)..];
        let mut below = later.iter().take(MOST_COMPARED).take_while(|start| start.starts_with(own));

        let other = below.find(|start| {
            let mut folders = start.split_terminator('/');
            path.split_terminator('/')
                .all(|segment| folders.next().is_some_and(|name| can_spell(segment, name)))
        })?;
        let problem =
            format!("reaches everyone's keys under {} if a value spells that folder", quoted(other));
        let slip = Slip::new(Kind::OverlappingPaths, "a value can reach another path", &problem);
        Some(slip.advising("give each of the two paths a folder of its own before its variable"))
    }
}

fn start_of(path: &str) -> Option<&str> {
    let (variable, _) = path.match_indices("${").find(|&(at, _)| !path[..at].ends_with('$'))?;
    Some(&path[..path[..variable].rfind('/').map_or(0, |slash| slash + 1)])
}

fn can_spell(segment: &str, name: &str) -> bool {
    let (Some((before, _)), Some((_, after))) = (segment.split_once("${"), segment.rsplit_once('}')) else {
        return segment == name;
    };
    name.strip_prefix(before).and_then(|rest| rest.strip_suffix(after)).is_some_and(|value| !value.is_empty())
}
