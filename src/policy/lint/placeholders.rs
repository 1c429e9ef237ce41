//! Variables that do not do what their writer expects.

use super::Kind;
use super::slips::Slip;
use crate::policy::Template;
use crate::policy::address::decoded;
use crate::policy::path::Piece;
use crate::text::quoted;

/// How other tools bracket a name. A longer opening stands before its own start.
const BRACKETS: [(&str, &str); 7] =
    [("{{", "}}"), ("#{", "}"), ("$(", ")"), ("{", "}"), ("<", ">"), ("%(", ")s"), ("%", "%")];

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
        if ["%s", "%d", "{}", "{0}"].contains(&rest) {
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
