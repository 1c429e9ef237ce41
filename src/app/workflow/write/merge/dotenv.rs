//! A `.env` file, as far as the dotenv libraries and a shell agree on it.

use super::lines::{self, Line};
use super::{Entry, Fresh, Place, Unreadable};
use std::ops::Range;

struct Assignment {
    entry: Entry,
    is_exported: bool,
    /// What follows the value on its last line.
    rest: Range<usize>,
}

pub(super) fn find_place(file: &[u8], fresh: &Fresh<'_>) -> Result<Place, Unreadable> {
    let assignments = read(file, fresh)?;
    let ours: Vec<&Assignment> = assignments.iter().filter(|one| fresh.sets(&one.entry.name)).collect();

    // A file that no shell can read is not for one, as with an apostrophe in a bare value.
    if let Some(starts) = shell_line_starts(file)
        && let Some(hidden) = ours.iter().find(|one| starts.binary_search(&one.entry.span.start).is_err())
    {
        let cause = "to a shell, a quote or a backslash above makes this line a part of another value";
        return Err(Unreadable::on(hidden.entry.line, cause));
    }

    let (insert_at, is_exported) = match ours.last() {
        Some(last) => (last.entry.span.end, last.is_exported),
        None => (file.len(), !assignments.is_empty() && assignments.iter().all(|one| one.is_exported)),
    };
    Ok(Place {
        entries: assignments.into_iter().map(|one| one.entry).collect(),
        insert_at,
        margin: if is_exported { "export " } else { "" }.to_owned(),
        heading_at: None,
    })
}

fn read(file: &[u8], fresh: &Fresh<'_>) -> Result<Vec<Assignment>, Unreadable> {
    let (mut lines, mut assignments) = (lines::of(file), Vec::new());

    while let Some(line) = lines.next() {
        let text = line.text.trim_ascii();
        if text.is_empty() || text.starts_with(b"#") || is_harmless_unset(text, fresh) {
            continue;
        }

        let assignment = read_assignment(file, &line, &mut lines)?;
        let rest = without_comment(&file[assignment.rest.clone()]);
        if fresh.sets(&assignment.entry.name) && !rest.trim_ascii().is_empty() {
            return Err(line.doubt("this variable is to change, but is more than one plain value"));
        }
        if names_ours(rest, fresh) {
            return Err(line.doubt("to a shell, this line sets a second variable, which is to change"));
        }
        assignments.push(assignment);
    }
    Ok(assignments)
}

/// It takes more of `lines` if the value's quotes span them.
fn read_assignment<'a>(
    file: &[u8],
    line: &Line<'a>,
    lines: &mut impl Iterator<Item = Line<'a>>,
) -> Result<Assignment, Unreadable> {
    let skip = |from: usize, belongs: fn(&u8) -> bool| {
        from + file[from..line.end].iter().take_while(|byte| belongs(byte)).count()
    };

    let start = skip(line.start, is_blank);
    let is_exported =
        file[start..line.end].strip_prefix(b"export").is_some_and(|rest| rest.first().is_some_and(is_blank));
    let name_start = if is_exported { skip(start + "export".len(), is_blank) } else { start };
    let name_end = skip(name_start, is_name_byte);

    let sign = skip(name_end, is_blank);
    let lacks_sign = without_comment(&file[name_end..line.end]).iter().all(is_blank);
    if name_end == name_start || !(lacks_sign || file[sign] == b'=') {
        return Err(line.doubt("this line is not NAME=value"));
    }

    let (value, rest_start) = match lacks_sign {
        true => (name_end..name_end, name_end),
        false => read_value(file, sign + 1..line.end).map_err(|cause| line.doubt(cause))?,
    };
    let last_line = if rest_start > line.end { lines.find(|later| rest_start <= later.end) } else { None };
    let (end, next) = last_line.map_or((line.end, line.next), |last| (last.end, last.next));

    let name = String::from_utf8_lossy(&file[name_start..name_end]).into_owned();
    let entry = Entry { name, line: line.number, span: line.start..next, value, lacks_sign };
    Ok(Assignment { entry, is_exported, rest: rest_start..end })
}

/// `after_sign` is the rest of the line. Returns the value, and where what follows it starts.
fn read_value(file: &[u8], after_sign: Range<usize>) -> Result<(Range<usize>, usize), &'static str> {
    let text = without_comment(&file[after_sign.clone()]);
    let blanks = text.iter().take_while(|byte| is_blank(byte)).count();
    let (start, text) = (after_sign.start + blanks, &text[blanks..]);

    match text.first() {
        // Before any blanks, so that a comment stays one.
        None => Ok((after_sign.start..after_sign.start, after_sign.start)),
        Some(&quote @ (b'"' | b'\'')) => {
            let end = closing_quote(file, start + 1, quote)?;
            Ok((start + 1..end, end + 1))
        }
        Some(b'`') if !text[1..].contains(&b'`') => Err("only some readers let a backtick span lines"),
        Some(_) => {
            let end = start + text.iter().take_while(|byte| !is_blank(byte) && **byte != b';').count();
            Ok((start..end, end))
        }
    }
}

fn closing_quote(file: &[u8], mut at: usize, quote: u8) -> Result<usize, &'static str> {
    loop {
        match file.get(at) {
            None => return Err("a quote on this line is never closed"),
            Some(b'\\') if quote == b'"' => at += 2,
            Some(&byte) if byte == quote => break,
            Some(_) => at += 1,
        }
    }

    // The dotenv libraries take this quote as escaped, and read on to the next one.
    if file[at - 1] == b'\\' && file[at + 1..].contains(&quote) {
        return Err("readers disagree on a backslash before a closing quote");
    }
    Ok(at)
}

/// Where a shell starts a new command. `None` if a quote is still open at the end.
fn shell_line_starts(file: &[u8]) -> Option<Vec<usize>> {
    let (mut starts, mut quote, mut is_continued) = (Vec::new(), None, false);

    for line in lines::of(file) {
        if quote.is_none() && !is_continued {
            starts.push(line.start);
        }

        let (mut is_escaped, mut starts_word) = (false, true);
        for &byte in line.text {
            let was_escaped = std::mem::take(&mut is_escaped);
            match (quote, byte) {
                _ if was_escaped => {}
                (None, b'#') if starts_word => break,
                (None | Some(b'"' | b'`'), b'\\') => is_escaped = true,
                (None, b'"' | b'\'' | b'`') => quote = Some(byte),
                (Some(open), _) if open == byte => quote = None,
                _ => {}
            }
            starts_word = is_blank(&byte) && !was_escaped;
        }
        is_continued = is_escaped;
    }
    quote.is_none().then_some(starts)
}

/// The format `env` starts with one, and people append that to their files.
fn is_harmless_unset(text: &[u8], fresh: &Fresh<'_>) -> bool {
    text.strip_prefix(b"unset ").is_some_and(|names| {
        names.iter().all(|byte| is_name_byte(byte) || is_blank(byte)) && !names_ours(names, fresh)
    })
}

/// A reference such as `${AWS_REGION}` does not count.
fn names_ours(text: &[u8], fresh: &Fresh<'_>) -> bool {
    let words = text.split(|byte| is_blank(byte) || *byte == b';');
    let mut names = words.filter_map(|word| word.split(|&byte| byte == b'=').next());
    names.any(|name| str::from_utf8(name).is_ok_and(|name| fresh.sets(name)))
}

fn without_comment(text: &[u8]) -> &[u8] {
    let start = text.windows(2).position(|pair| is_blank(&pair[0]) && pair[1] == b'#');
    &text[..start.unwrap_or(text.len())]
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.-".contains(byte)
}
