//! Where our variables go in a `.env` file, if the dotenv libraries and a shell agree on what it says.

use super::fresh::{Entry, Fresh, Place};
use crate::app::formats::dotenv::{self, Assignment, Form, Statement, is_blank, is_name_byte};
use crate::app::formats::lines::{self, Unreadable};

pub(super) fn find_place(file: &[u8], fresh: &Fresh<'_>) -> Result<Place, Unreadable> {
    let statements =
        dotenv::statements(file).into_iter().filter(|one| !is_harmless_unset(one.line.text, fresh));
    let all = statements.map(|one| entry_of(file, one, fresh)).collect::<Result<Vec<_>, _>>()?;
    let ours: Vec<&(Entry, Form)> = all.iter().filter(|(entry, _)| fresh.sets(&entry.name)).collect();

    // A file that no shell can read is not for one, as with an apostrophe in a bare value.
    if let Some(starts) = shell_line_starts(file)
        && let Some((hidden, _)) =
            ours.iter().find(|(entry, _)| starts.binary_search(&entry.span.start).is_err())
    {
        let cause = "to a shell, a quote or a backslash above makes this line a part of another value";
        return Err(Unreadable { line: hidden.line, cause });
    }

    let (insert_at, is_exported) = match ours.last() {
        Some((last, form)) => (last.span.end, *form == Form::Exported),
        None => (file.len(), !all.is_empty() && all.iter().all(|(_, form)| *form == Form::Exported)),
    };
    Ok(Place {
        entries: all.into_iter().map(|(entry, _)| entry).collect(),
        insert_at,
        margin: if is_exported { "export " } else { "" }.to_owned(),
        heading_at: None,
    })
}

fn entry_of(file: &[u8], statement: Statement<'_>, fresh: &Fresh<'_>) -> Result<(Entry, Form), Unreadable> {
    let Statement { line, span, assignment } = statement;
    let Assignment { name, form, value } = assignment.ok_or(line.doubt("this line is not NAME=value"))?;
    if form == Form::OtherSyntax {
        return Err(line.doubt("this line is not NAME=value, but the syntax of another shell or of YAML"));
    }

    let value = value.map_err(|cause| line.doubt(cause))?;
    let rest = &file[value.rest];
    if fresh.sets(&name) && !rest.trim_ascii().is_empty() {
        return Err(line.doubt("this variable is to change, but is more than one plain value"));
    }
    if names_ours(rest, fresh) {
        return Err(line.doubt("to a shell, this line sets a second variable, which is to change"));
    }
    Ok((Entry { name, line: line.number, span, value: value.text, lacks_sign: !value.has_sign }, form))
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
    text.trim_ascii().strip_prefix(b"unset ").is_some_and(|names| {
        names.iter().all(|byte| is_name_byte(byte) || is_blank(byte)) && !names_ours(names, fresh)
    })
}

/// A reference such as `${AWS_REGION}` does not count.
fn names_ours(text: &[u8], fresh: &Fresh<'_>) -> bool {
    let words = text.split(|byte| is_blank(byte) || *byte == b';');
    let mut names = words.filter_map(|word| word.split(|&byte| byte == b'=').next());
    names.any(|name| str::from_utf8(name).is_ok_and(|name| fresh.sets(name)))
}
