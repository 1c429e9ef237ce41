//! The mistakes that one path can hold, each with what was probably meant.

use super::finding::Slip;
use super::{Kind, addresses, placeholders};
use crate::policy::PathKind;
use crate::secret::shape;
use crate::text::{self, printable, quoted};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The second is the usual one in Japanese and Chinese names.
const SPACES: [char; 2] = [' ', '\u{3000}'];

/// `path` is in the form in which a policy writes it.
pub(crate) fn find(kind: PathKind, path: &str, bucket: &str) -> Vec<Slip> {
    if is_plain(path) {
        let checks = [holds_key(path), addresses::bucket_name(path, bucket), ending(kind, path)];
        return checks.into_iter().flatten().collect();
    }

    // Whatever else looks misspelt is a part of the address, or of the list.
    let whole = addresses::address(kind, path, bucket).or_else(|| in_quotes(path)).or_else(|| list(path));
    let mut slips: Vec<Slip> = holds_key(path).into_iter().collect();
    slips.extend(whole.map_or_else(|| misspellings(kind, path, bucket), |whole| vec![whole]));
    slips.extend(placeholders::shared_segment(path));
    slips.extend(placeholders::open_variable(kind, path));
    slips
}

fn misspellings(kind: PathKind, path: &str, bucket: &str) -> Vec<Slip> {
    let checks = [
        leading_slash(path),
        addresses::bucket_name(path, bucket),
        wildcard(path),
        backslash(path),
        file_path(path),
        addresses::percent_encoded(path),
        placeholders::foreign(path),
        outer_space(path),
        invisible(path),
        not_nfc(path),
        ending(kind, path),
    ];
    checks.into_iter().flatten().collect()
}

/// Most paths are words between single slashes. The builder checks each of them on every key.
fn is_plain(path: &str) -> bool {
    let is_ordinary = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b'-' | b'_');
    let has_empty_segment = path.starts_with('/') || path.as_bytes().windows(2).any(|pair| pair == b"//");
    path.bytes().all(is_ordinary) && !has_empty_segment
}

pub(super) fn inside_quotes(text: &str) -> Option<&str> {
    let pairs = [('"', '"'), ('\'', '\''), ('`', '`'), ('“', '”'), ('‘', '’')];
    pairs.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
}

fn in_quotes(path: &str) -> Option<Slip> {
    let inside = inside_quotes(path)?;
    Some(
        Slip::new(Kind::Quoted, "the quotes are a part of it", "has quotes as a part of it")
            .meaning(Some(inside)),
    )
}

fn list(path: &str) -> Option<Slip> {
    (path.contains("/,") || path.contains("/;")).then(|| {
        Slip::new(Kind::List, "a list, signed as one path", "looks like a list, but is signed as one path")
            .advising("give each path an entry or a flag of its own")
    })
}

fn holds_key(path: &str) -> Option<Slip> {
    shape::holds_marked_key(path).then(|| {
        Slip::new(
            Kind::Secret,
            "holds a Cloudflare key",
            "holds a Cloudflare key or token, which the holder could read",
        )
        .advising("remove it, and roll that key")
    })
}

fn leading_slash(path: &str) -> Option<Slip> {
    path.starts_with('/').then(|| {
        Slip::new(Kind::LeadingSlash, "keys do not start with /", "has a leading /, which keys lack")
            .meaning(Some(path.trim_start_matches('/')))
    })
}

fn wildcard(path: &str) -> Option<Slip> {
    path.contains('*').then(|| {
        let folder =
            Some(path.trim_end_matches('*')).filter(|rest| rest.ends_with('/') && !rest.contains('*'));
        Slip::new(Kind::Wildcard, "* is not a wildcard", "holds a *, which matches only a literal *")
            .meaning(folder)
            .meant_as_prefix()
    })
}

fn backslash(path: &str) -> Option<Slip> {
    path.contains('\\').then(|| {
        Slip::new(Kind::Backslash, "\\ does not separate folders", "holds a backslash, but folders end in /")
            .meaning(Some(path.replace('\\', "/")))
    })
}

fn file_path(path: &str) -> Option<Slip> {
    let has_drive =
        matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    if has_drive || path.starts_with("~/") {
        return Some(Slip::new(
            Kind::FilePath,
            "a path on a disk, not a key",
            "is a path on a disk, not a key in the bucket",
        ));
    }

    let inside = path.trim_start_matches('/');
    let has_dots = inside.split('/').any(|segment| matches!(segment, "." | ".."));
    let (brief, problem) = match (has_dots, inside.contains("//")) {
        (true, _) => ("keys do not resolve . and ..", "has a . or .. segment, which is plain text in a key"),
        (_, true) => ("// is not one /", "has //, which matches only keys with both slashes"),
        _ => return None,
    };

    // Any other such segment may be a name that went missing, and the path without it opens more.
    let better = inside.strip_prefix("./").filter(|rest| file_path(rest).is_none());
    let advice = "put each folder's name between the slashes; an empty shell variable may have left one out";
    Some(Slip::new(Kind::FilePath, brief, problem).meaning(better).advising(advice))
}

pub(super) fn has_outer_space(text: &str) -> bool {
    text.starts_with(SPACES) || text.ends_with(SPACES)
}

fn outer_space(path: &str) -> Option<Slip> {
    has_outer_space(path).then(|| {
        Slip::new(Kind::OuterSpace, "a space at one end", "has a space at one end")
            .meaning(Some(path.trim_matches(SPACES)))
    })
}

pub(super) fn has_invisible(text: &str) -> bool {
    text.split(SPACES).any(text::has_invisible)
}

fn invisible(path: &str) -> Option<Slip> {
    has_invisible(path).then(|| {
        let seen = text::visible_chars(path).filter_map(|(c, is_visible)| match c {
            _ if is_visible || SPACES.contains(&c) => Some(c),
            _ => (c.is_whitespace() && !c.is_control()).then_some(' '),
        });
        Slip::new(Kind::Invisible, "an invisible character", "holds an invisible character")
            .meaning(Some(seen.collect::<String>()))
    })
}

fn not_nfc(text: &str) -> Option<Slip> {
    (!text.is_ascii() && !is_nfc(text)).then(|| {
        Slip::new(
            Kind::NotNfc,
            "not in Unicode NFC",
            "is not in NFC, the Unicode form in which R2 stores keys",
        )
        .meaning(Some(text.nfc().collect::<String>()))
    })
}

/// As `logs/2026-` and `dt=2026-01-0` do. No folder has such a name, so with a `/` it would match nothing.
fn ends_inside_a_name(prefix: &str) -> bool {
    let is_digits =
        |text: &str, length| text.len() == length && text.bytes().all(|byte| byte.is_ascii_digit());
    let parts: Vec<&str> = prefix.rsplit(['-', '=', '_', '/']).take(3).collect();

    let is_part_of_a_date = match parts[..] {
        [last, month, year] if is_digits(month, 2) && is_digits(year, 4) => is_digits(last, 1),
        [last, year, ..] => is_digits(last, 1) && is_digits(year, 4) && year.starts_with("20"),
        _ => false,
    };
    prefix.ends_with(['-', '_', '=', '.'])
        || (is_part_of_a_date && prefix.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('-'))
}

fn ending(kind: PathKind, path: &str) -> Option<Slip> {
    if kind == PathKind::Object {
        let problem = "ends in /, so it names the folder's marker and none of the keys in it";
        return path.ends_with('/').then(|| {
            Slip::new(Kind::FolderAsObject, "matches no key in the folder", problem)
                .meaning(Some(path))
                .meant_as_prefix()
                .advising("add the object's name; only a prefix opens a whole folder")
        });
    }

    // Each of the other endings has a finding of its own.
    let is_open = !path.ends_with(['/', '*', '\\', ' '])
        && !ends_inside_a_name(path)
        && placeholders::open_variable(kind, path).is_none();

    is_open.then(|| {
        let more = if path.ends_with(|c: char| c.is_ascii_digit()) { "0" } else { "-old" };
        let neighbour = format!("{}{more}/", shape::hide(path));

        let brief = format!("also matches {}", printable(&neighbour));
        let problem = format!("has no closing /, so it also matches {}", quoted(&neighbour));
        Slip::new(Kind::OpenPrefix, &brief, &problem).meaning(Some(format!("{path}/")))
    })
}
